"""Whether a board stays within the datasheet, over all the ranges that it gives."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..circuit import Circuit
from ..lists import is_by_chain
from ..parts.units import mA
from ..result import Finding, Floats, Severity
from ..rules.findings import finding
from .current import full_currents
from .extremes import Extremes
from .power import ROUNDING, short_flags

JUNCTION_ABSOLUTE = 150.0

_Breach = tuple[str, Severity, str]  # a rule, and what happened


def limits_passed(
    circuit: Circuit,
    junctions: Floats,
    extremes: Extremes | None = None,
    *,
    reads_status: bool = False,
    at_worst: bool = False,
) -> list[Finding]:
    """One finding a rule and severity. Without `extremes`, every output is at its full current."""
    extremes = extremes or Extremes.of(circuit, full_currents(circuit), tolerances=False)
    words: dict[tuple[str, Severity], list[str]] = {}
    for rule, severity, what in (
        *_out_of_range(circuit, junctions, at_worst),
        *_on_the_outputs(circuit, extremes, reads_status),
        *_logic_level(circuit),
        *_spare_values(circuit),
    ):
        words.setdefault((rule, severity), []).append(what)
    return [finding(circuit.part, rule, ". ".join(what), severity) for (rule, severity), what in words.items()]


def _out_of_range(circuit: Circuit, junctions: Floats, at_worst: bool) -> Iterator[_Breach]:
    analog, supply = circuit.part.analog, float(circuit.outputs.most_supply.max())
    milliamperes = full_currents(circuit)[circuit.fitted] / mA
    least, most = analog.current_range_at(circuit.vcc)
    hottest = float(np.nanmax(junctions, initial=circuit.ambient))
    ranges = [
        *(
            ("current-range", "The full current", it, "mA", (least / mA, most / mA), analog.current_absolute / mA)
            for it in sorted({milliamperes.min(), milliamperes.max()})
        ),
        ("over-voltage", "VCC", circuit.vcc, "V", analog.vcc_range, analog.vcc_absolute),
        ("over-voltage", "The LED supply", supply, "V", (0, analog.led_supply_max), analog.led_supply_absolute),
        *(
            ("over-temperature", "The air", it, "°C", analog.ambient_range, JUNCTION_ABSOLUTE)
            for it in sorted(set(circuit.ambients))
        ),
        ("over-temperature", "The hottest junction", hottest, "°C", (-273, analog.junction_max), JUNCTION_ABSOLUTE),
    ]
    if analog.precharge_range and analog.precharge_absolute and circuit.precharge:
        name, volts = ("VUP, tied to the LED supply,", supply) if circuit.v_up is None else ("VUP", circuit.v_up)
        ranges.append(("over-voltage", name, volts, "V", analog.precharge_range, analog.precharge_absolute))
    for rule, name, value, unit, (low, high), absolute in ranges:
        if not low - ROUNDING <= value <= high + ROUNDING:
            severity: Severity = "error" if value > absolute + ROUNDING else "warning"
            limit = f"at least {low:g}" if value < low else f"at most {high:g}"
            corner = " at the worst corner" * (name == "The hottest junction" and at_worst)
            yield rule, severity, f"{name} is {value:.4g} {unit}{corner}, and should be {limit} {unit}"


def _on_the_outputs(circuit: Circuit, extremes: Extremes, reads_status: bool) -> Iterator[_Breach]:
    analog, needed = circuit.part.analog, extremes.headroom
    lowest = np.where(circuit.fitted, extremes.volts.least, np.inf)
    highest = np.where(circuit.fitted, extremes.volts.most, -np.inf)
    at = np.unravel_index((lowest if lowest.min() <= ROUNDING else lowest - needed).argmin(), lowest.shape)
    if lowest[at] < needed[at] - ROUNDING:
        what = f"{_lit_output(circuit, lowest, at, extremes.supply.least)} has {lowest[at]:.2f} V across it, "
        what += f"and should have {needed[at]:.2f} V at {extremes.set[at] / mA:.1f} mA"
        yield "headroom", "warning" if lowest[at] > ROUNDING else "error", what
    at = np.unravel_index(highest.argmax(), highest.shape)
    what = f"{_lit_output(circuit, highest, at, extremes.supply.most)} has {highest[at]:.2f} V on it"
    if analog.precharge_range and circuit.v_up and highest[at] > circuit.v_up + ROUNDING:
        yield "over-voltage", "error", f"{what}, above VUP at {circuit.v_up:g} V"
    if analog.short_threshold and short_flags(circuit, highest)[0].any():
        least, most = analog.short_threshold
        what += f", and the threshold for a short lies between {least:g} and {most:g} V"
        yield "false-short", "warning" if reads_status else "note", what


def _lit_output(circuit: Circuit, volts: Floats, at: tuple[np.intp, ...], supply: Floats) -> str:
    """It says which only if they differ, and at what supply only if that has a range."""
    name = "A lit output"
    if np.ptp(volts[circuit.fitted]) > ROUNDING:
        name += f", {circuit.led_name(int(at[0]), int(at[1]), 0)},"
    return f"With {supply[at]:g} V for the LEDs, a{name[1:]}" if circuit.v_led_range else name


def _logic_level(circuit: Circuit) -> Iterator[_Breach]:
    analog, vcc, volts = circuit.part.analog, circuit.vcc, circuit.v_io
    high, most = analog.input_levels[1] * vcc, vcc + analog.input_overshoot
    if volts is not None and not high - ROUNDING <= volts <= most + ROUNDING:
        limit = f"needs {high:.3g} V for a high level" if volts < high else f"takes at most {most:.3g} V"
        yield "logic-level", "error", f"The controller drives {volts:g} V, and with VCC at {vcc:g} V an input {limit}"


def _spare_values(circuit: Circuit) -> Iterator[_Breach]:
    for key, values, count, noun in (
        ("forward_voltage", circuit.forward_voltage, circuit.chains * circuit.channels, "outputs"),
        ("efficiency", circuit.efficiency, circuit.leds, "LEDs"),
    ):
        if isinstance(values, Sequence) and not is_by_chain(values) and len(values) > count:
            yield "spare-values", "warning", f"{key} has {len(values)} values, and the board {count} {noun}"
