import pickle
import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from tlctwin.models.circuit import Fault, Scan
from tlctwin.models.parts import TLC5916, TLC5923, TLC5926, TLC5940, TLC5941
from tlctwin.models.trace import Trace, Wave
from tlctwin.models.twin import Twin

from . import naive
from .chaos import chaos
from .script import Script

# No such chips exist: they show that nothing in the models takes 16 outputs for granted.
MADE_UP = [replace(part, name=f"{part.name}x24", outputs=24) for part in (TLC5941, TLC5923, TLC5926)]
FAMILIES = pytest.mark.parametrize("chip", [TLC5941, TLC5923, TLC5926], ids=lambda part: part.name)
VARIANTS = pytest.mark.parametrize("chip", [TLC5940, TLC5916, *MADE_UP], ids=lambda part: part.name)


def essence(result):
    arrays = [result.on_time, result.mean_current, result.junction, *(period.brightness for period in result.pictures)]
    return (
        list(result.findings),
        list(result.margins),
        [(latch.time, latch.register, latch.values.tolist()) for latch in result.latches],
        [np.nan_to_num(array, nan=-1).tolist() for array in arrays],
        (result.duration, result.periods, result.refresh_hz, result.ghosting, result.coverage, result.not_checked),
    )


def chunks(trace, cuts, dice):
    """The changes at a cut go to either side of it, wire by wire."""
    done = {(pin, wire): 0 for pin, waves in trace.pins.items() for wire in range(len(waves))}
    for cut in [*cuts, None]:
        pins = {}
        for (pin, wire), start in done.items():
            times, levels = trace.pins[pin][wire]
            end = len(times) if cut is None else max(times.searchsorted(cut, dice.choice(["left", "right"])), start)
            pins.setdefault(pin, []).append(Wave(times[start:end], levels[start:end]))
            done[pin, wire] = end
        yield Trace(pins, trace.end if cut is None else cut)


@FAMILIES
@pytest.mark.parametrize("seed", range(16))
def test_cutting_a_trace_never_changes_the_result(chip, seed):
    faults = (Fault("open", channel=3, start=40_000_000), Fault("broken-chain", start=9_000_000, end=60_000_000))
    board = {"chains": 2, "scan": Scan(rows=3, encoding="binary"), "faults": faults} if seed % 4 == 3 else {}
    script, _ = chaos(chip, seed, unknown_pins=seed % 2, **board)
    dice, trace = random.Random(seed), script.trace()
    rare = [time for time, pin, _ in script.changes if pin not in (script.pins.clock, script.pins.data, "GSCLK")]
    cuts = dice.choices(rare, k=60) + [dice.choice(script.changes)[0] + dice.randint(0, 1) for _ in range(30)]
    options = {"resolution": 2000 * (seed % 3), "start": "running" if seed % 5 == 4 else "power-on"}
    twin = Twin(script.circuit, **options)
    for chunk in chunks(trace, sorted(cuts), dice):
        twin.feed(chunk)
        if seed % 4 > 1:
            twin.predict()
    assert essence(twin.result()) == essence(script.result(**options))


@FAMILIES
def test_a_result_survives_pickling(chip):
    result = chaos(chip, 0)[0].result()
    assert essence(pickle.loads(pickle.dumps(result))) == essence(result)


def played(chip, seed):
    script, open_leds = chaos(chip, seed)
    changes = [(time, pin, level[0] if isinstance(level, list) else level) for time, pin, level in script.changes]
    model = naive.CHAINS.get(chip.name, naive.CHAINS[chip.family])
    return script, changes, model(chip.outputs, script.circuit.chips, open_leds).play(changes, script.trace().end)


@FAMILIES
@pytest.mark.parametrize("seed", range(30))
def test_latches_and_light_agree_with_the_naive_model(chip, seed):
    script, _, expected = played(chip, seed)
    result = script.result()
    assert [(latch.register, latch.values[0].tolist()) for latch in result.latches] == expected.latches
    known = ~np.isnan(result.on_time[0])
    assert result.on_time[0][known].tolist() == np.array(expected.on_time)[known].tolist()
    shown_unknown = any(-1 in values for name, values in expected.latches if name in ("grayscale", "on_off"))
    assert known.all() or shown_unknown or any(found.rule == "lit-before-write" for found in result.findings)


@FAMILIES
@pytest.mark.parametrize("seed", range(8))
def test_predictions_of_data_out_agree_with_the_naive_model(chip, seed):
    """It asks only when the last prediction says so, as a simulator would."""
    script, changes, expected = played(chip, seed)
    trace, twin, got = script.trace(), Twin(script.circuit), []
    instants = sorted({time for time, _, _ in changes})
    levels, last, asked = {}, {}, -1
    for time, pin, level in changes:
        last.setdefault(time, {})[pin] = level

    def ask(now):
        nonlocal asked
        keep = {pin: slice(*wave.times.searchsorted((asked, now))) for pin, (wave,) in trace.pins.items()}
        twin.feed(Trace({pin: [Wave(*(part[keep[pin]] for part in wave))] for pin, (wave,) in trace.pins.items()}, now))
        asked, prediction = now, twin.predict()
        return prediction, prediction.bits[:, 0].tolist()

    prediction, due = ask(0)
    for time in instants:
        if prediction.wake_at is not None and prediction.wake_at < time:
            prediction, due = ask(prediction.wake_at + 1)
        moved = {pin for pin, level in last[time].items() if levels.get(pin) != level}
        if script.pins.clock in moved and last[time][script.pins.clock] == 1:
            got.append((time, due.pop(0), bool(moved & {script.pins.latch})))
        levels |= last[time]
        if not due or moved & prediction.wake_on:
            prediction, due = ask(time + 1)
    pairs = [(bit, right) for (_, bit, racing), right in zip(got, expected.data_out, strict=True) if not racing]
    assert [bit for bit, _ in pairs] == [right for _, right in pairs]


RISE, FALL, CHANGE = [1], [0], [0, 1]
PLAIN_RULES = {
    "tlc5941": {
        "f_gsclk": (("GSCLK", RISE), ("GSCLK", RISE), 33_300),
        "twl0": (("SCLK", FALL), ("SCLK", RISE), 16_000),
        "twh3": (("BLANK", RISE), ("BLANK", FALL), 20_000),
        "tsu0": (("SIN", CHANGE), ("SCLK", RISE), 5_000),
        "tsu4": (("BLANK", FALL), ("GSCLK", RISE), 10_000),
        "th0": (("SCLK", RISE), ("SIN", CHANGE), 3_000),
        "th3": (("XLAT", FALL), ("MODE", CHANGE), 10_000),
    },
    "tlc5923": {
        "twh1": (("XLAT", RISE), ("XLAT", FALL), 20_000),
        "tsu3": (("MODE", CHANGE), ("XLAT", RISE), 10_000),
        "th2": (("SCLK", RISE), ("MODE", CHANGE), 10_000),
    },
    "tlc5926": {
        "f_clk": (("CLK", RISE), ("CLK", RISE), 33_300),
        "th_d": (("CLK", RISE), ("SDI", CHANGE), 5_000),
    },
}


@FAMILIES
@pytest.mark.parametrize("seed", range(20))
def test_timing_findings_agree_with_the_naive_count(chip, seed):
    script, changes, _ = played(chip, seed)
    errors = {
        found.rule: (found.count, found.measured) for found in script.result().findings if found.measured is not None
    }
    for rule, definition in PLAIN_RULES[chip.name].items():
        short = naive.breaches(changes, *definition)
        assert errors.get(rule) == ((len(short), min(short)) if short else None), rule


def test_latches_come_back_in_order_from_disk():
    script = Script("tlc5926", chips=4096)
    twin = Twin(script.circuit)
    pulses = Wave.of([(0, 0), *((100_000 * step, step % 2) for step in range(1, 41))])
    twin.feed(Trace({"LE": [pulses]}, 5_000_000))
    latches = twin.result().latches
    assert len(latches) == 20
    assert all(later.time - earlier.time == 200_000 for earlier, later in pairwise(latches))
    assert latches[-1].values.shape == (1, 65536)
    assert (latches[3:5][1].values == -1).all()


@VARIANTS
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.full_except("0-", "1-")
def test_other_parts_have_the_properties_of_their_family(chip, seed):
    test_cutting_a_trace_never_changes_the_result(chip, seed)
    test_latches_and_light_agree_with_the_naive_model(chip, seed)
    test_predictions_of_data_out_agree_with_the_naive_model(chip, seed)
