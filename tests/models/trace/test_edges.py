import numpy as np
import pytest

from tlctwin.models.errors import InputError
from tlctwin.models.trace import Trace, Wave
from tlctwin.models.trace.chunking import Splicer
from tlctwin.models.trace.edges import merged


def windows(*chunks):
    """Each chunk is the changes of one wire, and its end."""
    splicer = Splicer({"A": 1}, (), {})
    return [splicer.push(Trace({"A": [Wave.of(changes)]}, end)) for changes, end in chunks]


def pairs(wave):
    return list(zip(wave.times.tolist(), wave.levels.tolist(), strict=True))


@pytest.mark.parametrize(
    ("start", "end", "stretch"),
    [
        (0, 9, [(0, 0)]),
        (0, 10, [(0, 0), (10, 1)]),
        (15, 35, [(15, 1), (20, 0), (30, 1)]),
        (30, 39, [(30, 1)]),
        (45, 99, [(45, 0), (50, 1)]),
    ],
)
def test_a_stretch_begins_with_the_level_at_its_start_across_chunks(start, end, stretch):
    *_, last = windows(([(0, 0), (10, 1)], 15), ([(20, 0)], 25), ([(30, 1), (40, 0), (50, 1)], 99))
    assert pairs(last["A"].between(start, end)) == stretch


def test_a_stretch_keeps_its_last_128_changes_and_64_of_earlier_chunks():
    first, second, third = windows(([(n, n % 2) for n in range(200)], 200), ([(200, 0)], 201), ([], 202))
    assert first["A"].between(0, 200).times.tolist() == list(range(72, 200))
    assert second["A"].between(0, 200).times.tolist() == list(range(136, 201))
    assert third["A"].between(0, 200).times.tolist() == list(range(137, 201))


def test_wires_that_change_together_are_one_change():
    assert merged([np.array([0, 1, 5]), np.array([1, 2])]).tolist() == [0, 1, 2, 5]


def test_a_runt_is_a_rise_and_a_fall_at_one_instant_after_time_0():
    changes = [(0, 0), (0, 1), (0, 0), (1, 1), (1, 0), (2, 2), (2, 0), (3, 1), (3, 1), (4, 0), (4, 1)]
    (window,) = windows((changes, 9))
    assert (window.runts, pairs(window["A"])) == ({"A": [1, 4]}, [(0, 0), (3, 1)])


def test_chunks_may_meet_and_may_not_overlap():
    assert pairs(windows(([(0, 0), (5, 1)], 5), ([], 5), ([(5, 2)], 6))[-1]["A"]) == [(5, 2)]
    for changes, end, words in ([], 4, "before the last one did"), ([(4, 1), (6, 0)], 9, "from 5 to 9 ps"):
        with pytest.raises(InputError, match=words):
            windows(([], 5), (changes, end))
