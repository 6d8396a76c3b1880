"""The rules and faults that all the chips share."""

import numpy as np
import pytest

from tlctwin.models.chip_count import guess_chips
from tlctwin.models.circuit import Circuit, Fault, find_part
from tlctwin.models.errors import InputError
from tlctwin.models.parts import PARTS
from tlctwin.models.trace import Trace, Wave
from tlctwin.models.twin import Twin

from ..script import Script, X, Z, finding, found

pytestmark = pytest.mark.parametrize("chip", PARTS)


def frames(script, *lengths):
    for clocks in lengths:
        script.shift([0] * clocks).latch()
    return script


def stages(chip):
    return {"tlc5940": 192, "tlc5941": 192, "tlc5916": 8, "tlc5917": 8}.get(chip, 16)


def test_a_frame_must_fill_the_chain(chip):
    length = 2 * stages(chip)
    assert found(frames(Script(chip, 2), length).result()) == set()
    assert found(frames(Script(chip, 2), length - 1).result()) == {("short-frame", "error")}
    assert found(frames(Script(chip, 2), length + 1).result()) == {("long-frame", "note")}


def test_frames_that_are_all_a_chip_too_long_are_a_warning(chip):
    length = 3 * stages(chip)
    assert found(frames(Script(chip, 2), length, length).result()) == {("long-frame", "warning")}
    assert found(frames(Script(chip, 2), length, length - 1).result()) == {("long-frame", "note")}


def test_only_the_first_frame_of_a_running_trace_may_be_partial(chip):
    assert found(frames(Script(chip), 5, stages(chip)).result(start="running")) == {("short-frame", "note")}
    assert ("short-frame", "error") in found(frames(Script(chip), 5, 5).result(start="running"))


def test_doing_nothing_is_no_pass(chip):
    for script in (Script(chip), Script(chip).shift([1] * 200), Script(chip).latch()):
        assert found(script.result()) == {("no-activity", "error")}
        assert not script.result().passed


def test_light_before_the_first_write_warns_only_from_power_on(chip):
    script = Script(chip).light(2000).ready().picture(0)
    assert found(script.result()) == {("lit-before-write", "warning")}
    assert found(script.result(start="running")) == set()


@pytest.mark.parametrize("role", ["clock", "latch", "blank"])
def test_a_floating_pin_is_an_error_and_leaves_unknowns(chip, role):
    script = Script(chip).ready().picture(1).shift([1] * stages(chip))
    script.set(1000, **{getattr(script.pins, role): X})
    if role == "clock":
        script.set(**{script.pins.clock: 0}).latch()
    if script.pins.pwm_clock:
        script.pulse("GSCLK", 3)
    twin = script.twin()
    assert ("unknown-level", "error") in found(twin.result())
    assert (
        np.isnan(twin.result().on_time).all() if role == "blank" else (next(iter(twin.registers.values())) == -1).all()
    )


@pytest.mark.parametrize("role", ["clock", "latch"])
def test_a_pulse_of_no_width_is_a_runt_and_no_edge(chip, role):
    script = Script(chip).ready().picture(0)
    pin, at = getattr(script.pins, role), script.now
    result = script.set(0, **{pin: 1}).set(**{pin: 0}).result()
    assert found(result) == {("runt-pulse", "warning")}
    assert (finding(result, "runt-pulse").time, finding(result, "runt-pulse").count) == (at * 1000, 1)


def test_settling_and_glitches_on_data_are_no_runts(chip):
    script = Script(chip)
    clock, data = script.pins.clock, script.pins.data
    script.changes[:0] = [(0, clock, 0), (0, clock, 1)]
    script.set(0, **{data: 1, clock: 0}).set(**{data: 0, clock: 0}).ready().picture(0)
    assert found(script.result()) == set()
    script.set(0.001, **{clock: 1}).set(**{clock: 0})
    assert ("runt-pulse", "warning") not in found(script.result())


@pytest.mark.parametrize("role", ["clock", "latch", "blank"])
def test_z_is_an_error_unless_the_chip_pulls_that_pin(chip, role):
    script = Script(chip).ready().picture(0)
    pulled = chip in ("tlc5916", "tlc5917", "tlc5926", "tlc5927") and role != "clock"
    result = script.set(**{getattr(script.pins, role): Z}).result()
    assert found(result) == (set() if pulled else {("unknown-level", "error")})


def test_x_on_the_data_pin_matters_only_at_a_clock(chip):
    script = Script(chip)
    assert found(script.set(**{script.pins.data: X}).picture(1).result()) == set()


def test_zeros_follow_a_break_in_the_chain(chip):
    script = Script(chip, 3, chains=2, faults=(Fault("broken-chain", chip=0, chain=1),)).picture(1)
    outputs = min(stages(chip), 16)
    assert script.result().latches[0].values.tolist() == [[1] * 3 * outputs, [1] * outputs + [0] * 2 * outputs]
    ahead = script.shift([1] * 3 * stages(chip)).twin().predict().bits
    assert ahead[:, 0].all()
    assert not ahead[:, 1].any()


def test_a_fault_injected_while_running_acts_from_then_on(chip):
    script = Script(chip).ready().picture(1).set(**{PARTS[chip].pins.blank: 0})
    if script.pins.pwm_clock:
        script.set(GSCLK=1)
    twin = script.wait(3000).twin()
    twin.inject(Fault("open", channel=1))
    twin.feed(Trace({}, twin.now + 1_000_000))
    result = twin.result()
    lost = (result.mean_current[0, 0] - result.mean_current[0, 1]) / result.mean_current[0, 0] * result.on_time[0, 0]
    assert lost == pytest.approx(1_000_000)
    assert result.circuit.faults[0].start == script.now * 1000


def test_waivers_and_strictness_decide_the_verdict(chip):
    warned = Script(chip).light(2000).ready().picture(0).result()
    assert warned.passed
    assert not warned.judged(strict=True).passed
    assert not warned.judged(strict=True).judged(waivers={"th3": "known"}).passed
    waived = warned.judged(strict=True, waivers={"lit-before-write": "known"})
    assert waived.passed
    assert finding(waived, "lit-before-write").waiver == "known"


@pytest.mark.parametrize(("off", "first"), [(0, None), (1, None), (-1, None), (-2, None), (0, 5)])
def test_the_chips_are_counted_from_the_frames(chip, off, first):
    length = 3 * stages(chip) + off
    assert guess_chips(PARTS[chip], [frames(Script(chip), first or length, length).trace()]) == 3
    assert guess_chips(PARTS[chip], [Script(chip).trace()]) is None


def test_bad_traces_and_boards_are_refused(chip):
    circuit = Circuit(part=find_part(f"{chip.upper()}-Q1"))
    data = circuit.part.pins.data
    for trace, words in [
        (Trace({"SCK": [Wave.of([])]}, 9), "no pin 'SCK'"),
        (Trace({data: [Wave.of([])] * 2}, 9), "2 wires"),
        (Trace({data: [Wave.of([(5, 0), (4, 1)])]}, 9), "in order"),
        (Trace({data: [Wave.of([(10, 0)])]}, 9), "in order"),
    ]:
        with pytest.raises(InputError, match=words):
            Twin(circuit).feed(trace)
    for settings, words in [
        ({"chips": 0}, "chips"),
        ({"r_ref": 0}, "resistor"),
        ({"package": "dip"}, "package"),
        ({"faults": (Fault("open"),)}, "channel"),
        ({"faults": (Fault("hot", chip=1),)}, "chip 1"),
        ({"faults": (Fault("hot", start=5, end=5),)}, "end"),
    ]:
        with pytest.raises(InputError, match=words):
            Circuit(part=circuit.part, **settings)
