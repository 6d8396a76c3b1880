import pytest

from mutants import equivalent
from mutants.status import GradedMutant, MutantStatus


@pytest.mark.parametrize(
    ("name", "status", "graded"),
    [
        ("toy:7: a < b  ->  a <= b", MutantStatus.SURVIVED, (MutantStatus.EQUIVALENT, "They are never equal.")),
        ("toy:7: a < b  ->  a <= b", MutantStatus.CRASHED, (MutantStatus.CRASHED, "")),
        ("toy:7: a < b  ->  not a < b", MutantStatus.SURVIVED, (MutantStatus.SURVIVED, "")),
        ("toy:7: a > b  ->  a >= b", MutantStatus.SURVIVED, (MutantStatus.SURVIVED, "")),
    ],
)
def test_only_a_survivor_with_a_reason_is_set_aside(monkeypatch, name, status, graded):
    listed = {"toy: a < b  ->  a <= b": "They are never equal.", "toy: a > b  ->  a >= b": ""}
    monkeypatch.setattr(equivalent, "reasons", lambda: listed)
    assert equivalent.set_aside(GradedMutant(name, status)) == (name, *graded)


def test_every_entry_of_the_list_gives_its_reason():
    assert equivalent.reasons()
    assert all(equivalent.reasons().values())
