"""What a twin tells its caller, during a run and after it."""

from dataclasses import FrozenInstanceError, fields

import numpy as np
import pytest

from tlctwin.models.circuit import Fault
from tlctwin.models.errors import InputError
from tlctwin.models.light.scoreboard import Scoreboard
from tlctwin.models.trace import Trace
from tlctwin.models.twin import Twin

from .script import Script, finding


def lit_twice():
    return Script("tlc5923").ready().picture(1).light(1000).light(1000)


def test_callbacks_get_each_latch_and_period():
    latches, periods = [], []
    result = lit_twice().result(on_latch=latches.append, on_period=periods.append)
    assert [latch.register for latch in latches] == ["dot_correction", "on_off"]
    assert [(period.end - period.start, period.step) for period in periods] == [(1_050_000, 1e6), (1_000_000, 1e6)]
    assert (result.frames_matched, result.frames_expected, result.ghosting) == (None, None, None)


def test_a_result_cannot_be_changed_and_ends_the_run():
    twin = lit_twice().twin()
    result, prediction = twin.result(), twin.predict()
    parts = result.circuit, result.circuit.scan, result.latches[0], result.margins[0], result.pictures[0]
    for record in result, *parts, prediction, Fault("hot"), Trace({}, 0), Script("tlc5923").result().findings[0]:
        with pytest.raises(FrozenInstanceError):
            setattr(record, fields(record)[0].name, None)
    assert twin.result() is result
    with pytest.raises(InputError, match="has given its result"):
        twin.feed(Trace({}, twin.now))


def test_a_trace_starts_at_power_on_or_running():
    with pytest.raises(InputError, match="cannot start at 'reset'"):
        Twin(lit_twice().circuit, start="reset")


def test_an_empty_run_has_no_current():
    result = Twin(lit_twice().circuit).result()
    assert (result.duration, result.periods, result.mean_current.max()) == (0, 0, 0)
    assert np.isfinite(result.dissipation).all()


@pytest.mark.parametrize(("end", "faults"), [(100, ()), (101, (Fault("hot", start=100, end=101),))])
def test_an_injected_fault_starts_no_earlier_than_now(end, faults):
    twin = Twin(lit_twice().circuit)
    twin.feed(Trace({}, 100))
    twin.inject(Fault("hot", end=end))
    assert twin.result().circuit.faults == faults


def test_a_prediction_lasts_until_the_next_fault_starts_or_ends():
    twin, wakes = Twin(Script("tlc5923", faults=(Fault("hot", start=100, end=300),)).circuit), []
    for now in 100, 101, 301:
        twin.feed(Trace({}, now))
        wakes.append(twin.predict().wake_at)
    assert wakes == [100, 300, None]


def test_what_was_not_checked_is_listed():
    def unchecked(script, **options):
        return set(script.result(**options).not_checked) & {"picture", "trim", "light", "heat", "th3", "twh0"}

    assert unchecked(Script("tlc5923")) == {"picture", "trim", "light", "th3", "twh0"}
    assert unchecked(Script("tlc5923").picture(1).light(1000)) >= {"heat"}
    board = Scoreboard(lit_twice().circuit, 1)
    assert unchecked(lit_twice(), scoreboard=board) == {"picture", "trim"}


def test_a_later_policy_keeps_what_it_does_not_mention():
    result = Script("tlc5923").ready().result().judged(strict=True, waivers={"never-lit": "on purpose"}).judged()
    assert (result.strict, result.passed, finding(result, "never-lit").waiver) == (True, True, "on purpose")
