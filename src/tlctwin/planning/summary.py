"""A plan in words, and as JSON."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from typing import Any

from tlctwin.models.parts.units import mA
from tlctwin.report import board
from tlctwin.report.json import FORMAT, finding_fields
from tlctwin.support.units import counted, format_quantity

from .answers import Plan
from .worst_case import Load, Supply

Line = tuple[str, str]  # a heading, and what it says

_amperes, _hertz = partial(format_quantity, unit="A"), partial(format_quantity, unit="Hz")
_ohms = partial(format_quantity, unit="Ω", digits=3)
_LIMITS = {"heat": "the heat", "rating": "the outputs' rating", "VUP": "VUP"}


def typical(plan: Plan) -> Iterator[Line]:
    circuit, layout, exact = plan.circuit, plan.layout, plan.exact_r_ref
    if plan.chips_needed:
        display = f"{layout.width} × {layout.height} {'mono' if layout.mono else 'RGB'} pixels"
        spare = f"; the rig has {circuit.chips}" * (circuit.chips > plan.chips_needed)
        yield "Chips", f"{display} need {counted(plan.chips_needed, 'chip')} a chain{spare}"
    stock = f" (the next E96 value; exactly {format_quantity(exact, 'Ω')})" if exact else ""
    most = "up to " * bool(circuit.outputs.r_ref.min() < circuit.outputs.r_ref.max())
    yield (
        "Resistor",
        f"{board.span(circuit.outputs.r_ref, 'Ω', 4)}{stock}, for {most}{_amperes(plan.full_current)} a channel",
    )
    yield "Refresh", f"{_hertz(plan.refresh_hz)}, and new frames at up to {_hertz(plan.frame_hz)}"
    yield "Limit", plan.limit
    yield "Duty", f"{plan.duty:.1%} at full level, with a shift clock of {_hertz(plan.shift_hz)}"
    drawn = f"{_amperes(plan.peak_led_current)} peak and {_amperes(plan.mean_led_current)} mean"
    yield "LED supply", f"{drawn} at {board.span(circuit.outputs.supply, 'V')}, with every LED at full level"
    yield "Logic supply", f"at most {_amperes(plan.logic_current)} at {circuit.vcc:g} V"
    yield "Hottest chip", _heat(plan.dissipation, plan.junction, circuit.ambient)


def at_the_worst_corner(plan: Plan) -> Iterator[Line]:
    worst, circuit = plan.worst, plan.circuit
    for load in worst.loads:
        least, most = _amperes(load.least_current, digits=3), _amperes(load.most_current, digits=3)
        yield "Current", f"{_named(load)}{_amperes(load.current, digits=3)}, from {least} to {most}"
    for supply in worst.supplies:
        yield "Safe supply", _named(supply) + _window(supply)
    yield "Hottest chip", _heat(worst.dissipation, worst.junction, circuit.ambients[1])
    fitted = [float(circuit.outputs.resistor[load.group.outputs].max()) for load in worst.loads]
    for load, ohms in zip(worst.loads, fitted, strict=True):
        yield "In series", _named(load) + _resistor(load, ohms)
    if fitted != [load.resistor for load in worst.loads]:
        yield "In series", f"with that, the hottest junction is at {worst.junction_with_resistors:.0f} °C"
    for fault, detected, why in worst.detections:
        yield "Detects", f"{fault}: {detected} ({why})"


def _named(it: Load | Supply) -> str:
    return "" if it.group.name == "all" else f"{it.group.name}: "


def _heat(watts: float, junction: float, ambient: float) -> str:
    return f"{watts:.2f} W, junction at {junction:.0f} °C in {ambient:g} °C air"


def _window(supply: Supply) -> str:
    """Rounded inwards, so that each figure is safe."""
    window, limit = supply.window, _LIMITS[supply.window.limit]
    least, most = math.ceil(round(100 * window.least, 4)) / 100, math.floor(round(100 * window.most, 4)) / 100
    text = f"{least:g} V for the headroom, up to {most:g} V for {limit}"
    if least > most:
        text = f"none; the headroom needs {least:g} V, and {limit} allows {most:g} V"
    if window.most_for_shorts is not None:
        text += f", or {math.floor(100 * window.most_for_shorts) / 100:g} V to detect shorts"
    return f"{text}; the rig has {' to '.join(dict.fromkeys(f'{it:g}' for it in (supply.least, supply.most)))} V"


def _resistor(load: Load, fitted: float) -> str:
    window = load.window
    if window.most < 0:
        return "none fits, since there is no headroom to spare"
    if load.resistor == fitted:
        text = f"the rig's {_ohms(fitted)}" if fitted else "no resistor"
    else:
        text = f"fit {_ohms(load.resistor)}" if load.resistor else f"leave the {_ohms(fitted)} out"
    text += f" ({format_quantity(load.resistor_watts, 'W', 2)})" * bool(load.resistor)
    bounds = [f"the headroom allows {_ohms(window.most)}"]
    if window.least_for_heat:
        is_enough = math.isfinite(window.least_for_heat)
        bounds.append(
            f"the heat needs {_ohms(window.least_for_heat)}" if is_enough else "which is not enough for the heat"
        )
    if window.least_for_shorts > 0:
        bounds.append(f"short detection needs {_ohms(window.least_for_shorts)}")
    return f"{text}; {', '.join(bounds)}"


def fields(plan: Plan, passed: bool) -> dict[str, Any]:
    circuit, worst = plan.circuit, plan.worst
    return {
        "format": FORMAT,
        "verdict": "pass" if passed else "fail",
        "chip": circuit.part.name,
        "chips": circuit.chips,
        "chains": circuit.chains,
        "rows": circuit.scan.rows,
        "chips_needed": plan.chips_needed,
        "r_ref_ohm": circuit.resistor,
        "exact_r_ref_ohm": plan.exact_r_ref,
        "full_current_ma": plan.full_current / mA,
        "refresh_hz": plan.refresh_hz,
        "frame_hz": plan.frame_hz,
        "shift_hz": plan.shift_hz,
        "duty": plan.duty,
        "limit": plan.limit,
        "peak_led_current_ma": plan.peak_led_current / mA,
        "mean_led_current_ma": plan.mean_led_current / mA,
        "logic_current_ma": plan.logic_current / mA,
        "dissipation_w": plan.dissipation,
        "junction_c": plan.junction,
        "findings": [finding_fields(finding) for finding in plan.findings],
        "calibration": plan.calibration and asdict(plan.calibration),
        "circuit": board.fields(circuit),
        "worst_case": {
            "dissipation_w": worst.dissipation,
            "junction_c": worst.junction,
            "junction_with_resistors_c": worst.junction_with_resistors,
            "outputs": list(map(_load_fields, worst.loads)),
            "supplies": list(map(_supply_fields, worst.supplies)),
            "detects": [it._asdict() for it in worst.detections],
        },
    }


def _load_fields(load: Load) -> dict[str, Any]:
    for_heat = load.window.least_for_heat
    return board.group_fields(load.group) | {
        "current_ma": load.current / mA,
        "current_range_ma": [load.least_current / mA, load.most_current / mA],
        "resistor_ohm": load.resistor,
        "resistor_w": load.resistor_watts,
        "least_ohm_for_heat": for_heat if math.isfinite(for_heat) else None,
        "least_ohm_for_shorts": load.window.least_for_shorts,
        "most_ohm": load.window.most,
    }


def _supply_fields(supply: Supply) -> dict[str, Any]:
    least, most, limit, for_shorts = supply.window
    return board.group_fields(supply.group) | {
        "least_v": least,
        "most_v": most,
        "limit": limit,
        "most_v_for_shorts": for_shorts,
    }
