"""The circuit behind a report's currents and temperatures, in words and as JSON."""

from typing import Any

import numpy as np

from tlctwin.models.board.current import full_currents
from tlctwin.models.board.groups import Group, groups
from tlctwin.models.circuit import Circuit
from tlctwin.models.parts.units import format_time, mA, ns
from tlctwin.models.result import Floats
from tlctwin.support.units import format_quantity


def span(values: Floats, unit: str, digits: int = 3) -> str:
    """Such as `3.3 V`, or `2 V to 3.2 V`."""
    ends = dict.fromkeys(format_quantity(float(it), unit, digits) for it in (np.min(values), np.max(values)))
    return " to ".join(ends)


def sentences(circuit: Circuit) -> list[str]:
    """One for the chips, one for each group of outputs, and one for any wiring."""
    coldest, hottest = circuit.ambients
    air = f"{circuit.ambient:g} °C air" + f" ({coldest:g} to {hottest:g} °C)" * (coldest < hottest)
    resistance = circuit.part.analog.thermal_resistance[circuit.package_name]
    driven = "" if circuit.v_io is None else f", driven at {circuit.v_io:g} V"
    lines = [f"VCC {circuit.vcc:g} V{driven}; package {circuit.package_name}, {resistance:.1f} °C/W, in {air}."]
    for group in groups(circuit):
        name = "Each output" if group.name == "all" else group.name.capitalize()
        lines.append(f"{name}: {_load(circuit, group)}.")
    return lines + [wiring(circuit)] * bool(circuit.delay or circuit.skew)


def wiring(circuit: Circuit) -> str:
    pins = {delay: [pin for pin, it in circuit.delay.items() if it == delay] for delay in circuit.delay.values()}
    delays = "; ".join(f"{', '.join(names)} by {format_time(delay)}" for delay, names in pins.items())
    skew = f"may put any two pins {format_time(circuit.skew)} {'further ' * bool(delays)}apart"
    return f"The wiring {', and '.join([f'delays {delays}'] * bool(delays) + [skew] * bool(circuit.skew))}."


def _load(circuit: Circuit, group: Group) -> str:
    it, at = circuit.outputs, group.outputs
    supply = span(it.supply[at], "V")
    if circuit.v_led_range:
        supply += f" ({it.least_supply[at].min():g} to {it.most_supply[at].max():g} V)"
    led = span(it.forward_voltage[at], "V")
    if it.forward_spread[at].any():
        led += f" ± {format_quantity(it.forward_spread[at].max(), 'V')}"
    if it.tempco[at].any():
        led += f", {span(it.tempco[at], 'V/°C')}"
    counts = " to ".join(dict.fromkeys(f"{count:g}" for count in (it.in_series[at].min(), it.in_series[at].max())))
    leds = f"an LED of {led}" if counts == "1" else f"{counts} LEDs of {led}"
    resistor = f", and {span(it.resistor[at], 'Ω')}" * bool(it.resistor[at].any())
    current = f"{span(full_currents(circuit)[at], 'A')} at full trim ({span(it.r_ref[at], 'Ω')})"
    return f"{current}, from {supply} through {leds}{resistor}"


def fields(circuit: Circuit) -> dict[str, Any]:
    return {
        "vcc_v": circuit.vcc,
        "v_io_v": circuit.v_io,
        "ambient_c": circuit.ambient,
        "ambient_range_c": list(circuit.ambients),
        "package": circuit.package_name,
        "thermal_resistance_c_per_w": circuit.part.analog.thermal_resistance[circuit.package_name],
        "delay_ns": {pin: delay / ns for pin, delay in circuit.delay.items()},
        "skew_ns": circuit.skew / ns,
        "outputs": [_group_fields(circuit, group) for group in groups(circuit)],
    }


def _group_fields(circuit: Circuit, group: Group) -> dict[str, Any]:
    it = circuit.outputs
    means = {
        "r_ref_ohm": it.r_ref,
        "full_current_ma": full_currents(circuit) / mA,
        "v_led_v": it.supply,
        "forward_voltage_v": it.forward_voltage,
        "forward_spread_v": it.forward_spread,
        "tempco_v_per_c": it.tempco,
        "in_series": it.in_series,
        "resistor_ohm": it.resistor,
    }
    return {
        **group_fields(group),
        **{name: round(float(values[group.outputs].mean()), 6) for name, values in means.items()},
        "v_led_range_v": [float(it.least_supply[group.outputs].min()), float(it.most_supply[group.outputs].max())],
    }


def group_fields(group: Group) -> dict[str, Any]:
    return {"name": group.name, "colours": list(group.colours), "count": int(group.outputs.sum())}
