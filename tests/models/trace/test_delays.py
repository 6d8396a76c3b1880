"""Delays and skew on the wires."""

import random
from dataclasses import replace

import pytest

from tests.tb.scenarios import essence
from tlctwin.models.parts.units import ns
from tlctwin.models.trace import Trace, Wave
from tlctwin.models.twin import Twin

from ..script import Script, finding, found


def frame(chip="tlc5941", **board):
    script = Script(chip, **board).ready().picture(1)
    return script.cycle(3) if script.pins.pwm_clock else script.light(2000)


@pytest.mark.parametrize("chip", ["tlc5923", "tlc5926", "tlc5941"])
@pytest.mark.parametrize("seed", range(3))
def test_a_delay_is_the_same_as_a_later_trace_however_that_is_cut(chip, seed):
    dice, script = random.Random(seed), frame(chip)
    delay = {pin: dice.choice((0, 7, 49, 130)) * ns for pin in script.pins.inputs}
    whole = script.trace()
    later = {pin: [Wave(t + delay[pin] * (t > 0), levels)] for pin, ((t, levels),) in whole.pins.items()}
    plain, wired = Twin(script.circuit), Twin(replace(script.circuit, delay=delay))
    plain.feed(Trace(later, whole.end + max(delay.values())))
    cuts = sorted(dice.sample(range(whole.end), 30))
    for start, end in zip([-1, *cuts], [*cuts, whole.end], strict=True):
        wired.feed(script.trace(start + 1, end))
    assert essence(wired.result()) == essence(plain.result())


def test_skew_comes_off_every_interval_between_two_pins():
    """Each edge is 50 ns from the last. `tsu5` is the tightest but has three steps; then come the limits of 10 ns."""
    assert frame().result().tolerated_skew.skew == 40 * ns
    assert not found(frame(skew=40 * ns).result())
    result = frame(skew=40 * ns + 1).result()
    assert finding(result, "tsu4").measured == 10 * ns - 1
    assert "which a skew of 40.001 ns may cut to 9.999 ns" in finding(result, "tsu4").what
    margins = {margin.rule: margin.tightest for margin in result.margins}
    assert (margins["twh0"], margins["th0"], result.tolerated_skew.skew) == (50 * ns, 10 * ns - 1, 40 * ns)


def test_the_tolerated_skew_is_what_delays_and_sampling_leave():
    assert frame(delay={"SIN": 30 * ns}).result().tolerated_skew == (15 * ns, "tsu0")
    assert frame(delay={"SIN": 30 * ns}).result(resolution=10 * ns).tolerated_skew == (5 * ns, "tsu0")
    assert frame(delay={"SIN": 48 * ns}).result().tolerated_skew == (0, "tsu0")


@pytest.mark.parametrize(
    ("rule", "edges"),
    [
        ("tsu4", lambda script: script.set(3, GSCLK=1).set(BLANK=0)),
        ("th4", lambda script: script.set(BLANK=0).set(3, BLANK=1).set(GSCLK=1)),
        ("tsu5", lambda script: script.set(BLANK=0).set(3, GSCLK=1).set(XLAT=1).set(XLAT=0)),
    ],
)
def test_skew_may_swap_two_edges_that_are_legal_as_they_are(rule, edges):
    def result(skew):
        return edges(frame(skew=skew)).result()

    assert (rule, "error") not in found(result(3 * ns - 1))
    assert result(0).tolerated_skew == (3 * ns - 1, rule)
    assert "which a skew of 3 ns may reverse" in finding(result(3 * ns), rule).what
    assert finding(result(3 * ns), rule).measured == 0
