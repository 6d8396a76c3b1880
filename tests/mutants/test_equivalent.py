from importlib.util import find_spec
from pathlib import Path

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


def test_every_entry_is_of_a_line_that_still_exists():
    for name in equivalent.reasons():
        module, _, change = name.partition(": ")
        assert change.partition("  ->  ")[0] in Path(find_spec(module).origin).read_text("utf-8"), name
