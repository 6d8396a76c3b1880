from __future__ import annotations

import textwrap
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tlctwin.models.parts.units import mA
from tlctwin.report.console import say
from tlctwin.support.files import write_json
from tlctwin.support.units import format_quantity, parse_quantity

from .judging import policy_options, waiving
from .options import INPUT, OUTPUT, QuantityParam, core_options, rig_options
from .stale import claim_outputs

if TYPE_CHECKING:
    from tlctwin.plan import Plan
    from tlctwin.rig import Rig

_amperes = partial(parse_quantity, unit="A")


@click.command()
@rig_options
@core_options
@click.option("--current", type=QuantityParam("current", _amperes), help="Choose the resistor for this, such as 20mA.")
@click.option("--measured", type=INPUT, help="Each LED's brightness at full trim; gives the trim that evens them out.")
@click.option("--json", "json_file", type=OUTPUT, help="Write the figures as JSON.")
@policy_options
def command(
    rig: Rig, current: str | None, measured: Path | None, json_file: Path | None, strict: bool, waive: tuple[str, ...]
) -> None:
    """Work out the resistor, refresh rate, currents and heat, with no simulation."""
    from tlctwin.plan import plan

    claim_outputs([json_file], [*rig.inputs, measured])
    planned = plan(waiving(rig, waive), current=None if current is None else _amperes(current), measured=measured)
    passed = not any(found.fails(strict) for found in planned.findings)
    _show(planned)
    if json_file:
        write_json(json_file, _fields(planned, passed))
    raise SystemExit(0 if passed else 1)


def _show(plan: Plan) -> None:
    from tlctwin.report.terminal import finding_lines
    from tlctwin.report.wording import hardware

    amperes, hertz = partial(format_quantity, unit="A"), partial(format_quantity, unit="Hz")
    circuit, exact = plan.circuit, plan.exact_r_ref
    stock = f" (the next E96 value; exactly {format_quantity(exact, 'Ω')})" if exact else ""
    rows = {
        "Resistor": f"{format_quantity(circuit.resistor, 'Ω')}{stock}, for {amperes(plan.full_current)} a channel",
        "Refresh": f"{hertz(plan.refresh_hz)}, and new frames at up to {hertz(plan.frame_hz)}",
        "Limit": plan.limit,
        "Duty": f"{plan.duty:.1%} at full level, with a shift clock of {hertz(plan.shift_hz)}",
        "LED supply": f"{amperes(plan.peak_led_current)} peak and {amperes(plan.mean_led_current)} mean "
        f"at {circuit.v_led:g} V, with every LED at full level",
        "Logic supply": f"at most {amperes(plan.logic_current)} at {circuit.vcc:g} V",
        "Hottest chip": f"{plan.dissipation:.2f} W, junction at {plan.junction:.0f} °C in {circuit.ambient:g} °C air",
    }
    say((hardware(circuit), "bold"))
    for name, text in rows.items():
        say(f"  {name:<14}{text}")
    if calibration := plan.calibration:
        say(f"\nThis trim brings the spread from {calibration.spread_before:.1%} to {calibration.spread_after:.1%}:")
        table = textwrap.indent(textwrap.fill(", ".join(map(str, calibration.trim)), 100), "    ")
        say(f"\n[core]\ntrim = [\n{table}\n]")
    for finding in plan.findings:
        say("\n" + "\n".join(finding_lines(finding)))


def _fields(plan: Plan, passed: bool) -> dict[str, Any]:
    from dataclasses import asdict

    from tlctwin.report.json import FORMAT, finding_fields

    circuit = plan.circuit
    return {
        "format": FORMAT,
        "verdict": "pass" if passed else "fail",
        "chip": circuit.part.name,
        "chips": circuit.chips,
        "chains": circuit.chains,
        "rows": circuit.scan.rows,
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
    }
