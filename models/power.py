"""Supplies and heat: the steady state, and whether it stays within the datasheet."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .circuit import Circuit
from .current import full_current
from .datasheet import OUTPUTS, mA
from .findings import finding
from .result import Finding, Floats, Severity

_JUNCTION_ABSOLUTE = 150.0
_ROUNDING = 1e-9  # a value exactly at its limit passes


def output_voltage(circuit: Circuit) -> Floats:
    """On each lit output of a chain, with a healthy LED."""
    return circuit.v_led - np.resize(np.array(circuit.forward_voltage, float), circuit.channels)


def headroom_needed(circuit: Circuit, current: ArrayLike) -> Floats:
    return np.asarray(np.interp(np.asarray(current, float), *np.transpose(circuit.part.analog.headroom)))


def logic_current(circuit: Circuit) -> float:
    """The most that one chip draws from VCC."""
    return float(np.interp(circuit.resistor, *np.transpose(circuit.part.analog.supply_current)))


def dissipation(circuit: Circuit, output_power: Floats) -> Floats:
    """Watts in each chip, from the mean watts in each output (TLC5941 equation 8)."""
    chips: Floats = output_power.reshape(circuit.chains, circuit.chips, OUTPUTS).sum(axis=-1)
    return circuit.vcc * logic_current(circuit) + chips


def junction(circuit: Circuit, watts: Floats) -> Floats:
    packages = circuit.part.analog.thermal_resistance
    return circuit.ambient + watts * packages[circuit.package or next(iter(packages))]


def limits_passed(circuit: Circuit, junctions: Floats) -> list[Finding]:
    """One finding a rule and severity."""
    words: dict[tuple[str, Severity], list[str]] = {}
    for rule, severity, what in _breaches(circuit, junctions):
        words.setdefault((rule, severity), []).append(what)
    return [finding(circuit.part, rule, ". ".join(what), severity) for (rule, severity), what in words.items()]


def _breaches(circuit: Circuit, junctions: Floats) -> Iterator[tuple[str, Severity, str]]:
    analog, current = circuit.part.analog, full_current(circuit)
    least, most = analog.current_range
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
        ("over-voltage", "The LED supply", circuit.v_led, "V", (0, analog.output_max), analog.output_absolute),
        ("over-temperature", "The air", circuit.ambient, "°C", analog.ambient_range, _JUNCTION_ABSOLUTE),
        ("over-temperature", "The hottest junction", hottest, "°C", (-273, analog.junction_max), _JUNCTION_ABSOLUTE),
    ]
    if analog.precharge_range and circuit.v_up:
        ranges.append(("over-voltage", "VUP", circuit.v_up, "V", analog.precharge_range, analog.output_absolute))
    for rule, name, value, unit, (low, high), absolute in ranges:
        if not low - _ROUNDING <= value <= high + _ROUNDING:
            severity: Severity = "error" if value > absolute + _ROUNDING else "warning"
            limit = f"at least {low:g}" if value < low else f"at most {high:g}"
            yield rule, severity, f"{name} is {value:.4g} {unit}, and should be {limit} {unit}"

    volts, needed = output_voltage(circuit), float(headroom_needed(circuit, current))
    if volts.min() < needed - _ROUNDING:
        what = f"A lit output has {volts.min():.2f} V across it, and needs {needed:.2f} V at {current / mA:.1f} mA"
        yield "headroom", "warning" if volts.min() > 0 else "error", what
    if analog.precharge_range and circuit.v_up and volts.max() > circuit.v_up + _ROUNDING:
        yield "over-voltage", "warning", f"A lit output has {volts.max():.2f} V on it, above VUP at {circuit.v_up:g} V"
    if analog.short_threshold and volts.max() >= analog.short_threshold:
        what = f"A lit output has {volts.max():.2f} V on it, and {analog.short_threshold:g} V reads as a short"
        yield "false-short", "note", what
