"""Supplies and heat: the steady state, and whether it stays within the datasheet."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..circuit import Circuit
from ..parts import Curve
from ..parts.units import mA
from ..result import Finding, Floats, Severity
from ..rules.findings import finding
from .current import full_current

_JUNCTION_ABSOLUTE = 150.0
_ROUNDING = 1e-9  # a value exactly at its limit passes

_Breach = tuple[str, Severity, str]  # a rule, and what happened


def output_voltage(circuit: Circuit) -> Floats:
    """On each lit output of a chain, with a healthy LED."""
    return circuit.v_led - np.resize(np.array(circuit.forward_voltage, float), circuit.channels)


def on_curve(curve: Curve, at: ArrayLike) -> Floats:
    return np.asarray(np.interp(np.asarray(at, float), *np.transpose(curve)))


def short_flags(circuit: Circuit, volts: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Where lit outputs at these voltages may read as shorted, and where they surely do."""
    least, most = circuit.part.analog.short_threshold or (np.inf, np.inf)
    return volts >= least - _ROUNDING, volts >= most - _ROUNDING


def false_shorts(circuit: Circuit) -> NDArray[np.bool_]:
    """The outputs of a chain whose healthy LEDs may read as shorted."""
    return short_flags(circuit, output_voltage(circuit))[0]


def logic_current(circuit: Circuit) -> float:
    """The most that one chip draws from VCC."""
    return float(on_curve(circuit.part.analog.supply_current, circuit.resistor))


def dissipation(circuit: Circuit, output_power: Floats) -> Floats:
    """Watts in each chip, from the mean watts in each output (TLC5941 equation 8)."""
    chips: Floats = output_power.reshape(circuit.chains, circuit.chips, circuit.part.outputs).sum(axis=-1)
    return circuit.vcc * logic_current(circuit) + chips


def junction(circuit: Circuit, watts: Floats) -> Floats:
    packages = circuit.part.analog.thermal_resistance
    return circuit.ambient + watts * packages[circuit.package or next(iter(packages))]


def limits_passed(circuit: Circuit, junctions: Floats, *, reads_status: bool = False) -> list[Finding]:
    """One finding a rule and severity."""
    words: dict[tuple[str, Severity], list[str]] = {}
    for rule, severity, what in (*_out_of_range(circuit, junctions), *_on_the_outputs(circuit, reads_status)):
        words.setdefault((rule, severity), []).append(what)
    return [finding(circuit.part, rule, ". ".join(what), severity) for (rule, severity), what in words.items()]


def _out_of_range(circuit: Circuit, junctions: Floats) -> Iterator[_Breach]:
    analog, current = circuit.part.analog, full_current(circuit)
    least, most = analog.current_range_at(circuit.vcc)
    hottest = float(np.nanmax(junctions, initial=circuit.ambient))
    ranges = [
        (
            "current-range",
            "The full current",
            current / mA,
            "mA",
            (least / mA, most / mA),
            analog.current_absolute / mA,
        ),
        ("over-voltage", "VCC", circuit.vcc, "V", analog.vcc_range, analog.vcc_absolute),
        ("over-voltage", "The LED supply", circuit.v_led, "V", (0, analog.led_supply_max), analog.led_supply_absolute),
        ("over-temperature", "The air", circuit.ambient, "°C", analog.ambient_range, _JUNCTION_ABSOLUTE),
        ("over-temperature", "The hottest junction", hottest, "°C", (-273, analog.junction_max), _JUNCTION_ABSOLUTE),
    ]
    if analog.precharge_range and analog.precharge_absolute and circuit.precharge:
        name = "VUP, tied to the LED supply," if circuit.v_up is None else "VUP"
        ranges.append(("over-voltage", name, circuit.precharge, "V", analog.precharge_range, analog.precharge_absolute))
    for rule, name, value, unit, (low, high), absolute in ranges:
        if not low - _ROUNDING <= value <= high + _ROUNDING:
            severity: Severity = "error" if value > absolute + _ROUNDING else "warning"
            limit = f"at least {low:g}" if value < low else f"at most {high:g}"
            yield rule, severity, f"{name} is {value:.4g} {unit}, and should be {limit} {unit}"


def _on_the_outputs(circuit: Circuit, reads_status: bool) -> Iterator[_Breach]:
    analog, current = circuit.part.analog, full_current(circuit)
    volts, needed = output_voltage(circuit), float(on_curve(analog.headroom, current))
    if volts.min() < needed - _ROUNDING:
        what = (
            f"A lit output has {volts.min():.2f} V across it, and should have {needed:.2f} V at {current / mA:.1f} mA"
        )
        yield "headroom", "warning" if volts.min() > 0 else "error", what
    highest = f"A lit output has {volts.max():.2f} V on it"
    if analog.precharge_range and circuit.precharge and volts.max() > circuit.precharge + _ROUNDING:
        yield "over-voltage", "error", f"{highest}, above VUP at {circuit.precharge:g} V"
    if analog.short_threshold and false_shorts(circuit).any():
        least, most = analog.short_threshold
        what = f"{highest}, and the threshold for a short lies between {least:g} and {most:g} V"
        yield "false-short", "warning" if reads_status else "note", what
