"""Each engine on a ring counter, whose answers are known."""

import pytest

from tlctwin.bitstream.toolchain import Toolchain
from tlctwin.proof.abc import Attempt, attempt_all
from tlctwin.proof.aig import Aig
from tlctwin.proof.enumeration import enumerate_states


def reaches(place, length=6):
    """A token that moves round a ring while an input is high, and a last register that it never gets to."""
    aig = Aig()
    moves, latches = aig.input(), [aig.latch() for _ in range(length + 1)]
    ring = [latches[0] ^ 1, *latches[1:length]]
    for number in range(length):
        aig.following[latches[number]] = aig.choice(moves, ring[number - 1], ring[number]) ^ (number == 0)
    aig.following[latches[length]] = aig.both(ring[1], ring[3])
    return aig.cone([[*ring, latches[length]][place]])


@pytest.mark.full
def test_what_is_out_of_reach_is_proved_only_by_the_unbounded_engines(tmp_path):
    engines = ["pdr", "reach", "bmc", "random"]
    answers = attempt_all(Toolchain(tmp_path), [Attempt(reaches(6), engine, 1) for engine in engines], 60)
    assert [(it.never, it.cycles) for it in answers] == [(True, None)] * 2 + [(False, None)] * 2
    assert enumerate_states(reaches(6), 60, lambda: None).never


@pytest.mark.parametrize("engine", ["pdr", "reach", "bmc", "random"])
def test_a_trace_leads_to_what_is_in_reach(engine, tmp_path):
    cone = reaches(5)
    (answer,) = attempt_all(Toolchain(tmp_path), [Attempt(cone, engine, 1)], 60)
    inputs = [[answer.needed.get(cycle, {}).get(cone.inputs[0], 0)] for cycle in range(answer.cycles)]
    assert list(cone.simulator()(inputs))[-1] == (1,)


@pytest.mark.parametrize("cone", [reaches(5), reaches(19, length=20)], ids=["within the reset", "after it"])
def test_no_engine_proves_what_is_in_reach(cone, tmp_path):
    attempts = [Attempt(cone, engine, 1) for engine in ("quick reach", "sifting reach")]
    answers = [*attempt_all(Toolchain(tmp_path), attempts, 60), enumerate_states(cone, 60, lambda: None)]
    assert [it.never for it in answers] == [False] * 3
