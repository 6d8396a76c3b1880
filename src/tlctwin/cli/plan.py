from __future__ import annotations

import textwrap
from functools import partial
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tlctwin.report.console import say
from tlctwin.support.files import write_json
from tlctwin.support.units import parse_quantity

from .judging import policy_options, waiving
from .options import INPUT, OUTPUT, QuantityParam, core_options, rig_options
from .stale import claim_outputs

if TYPE_CHECKING:
    from tlctwin.planning.answers import Plan
    from tlctwin.rig import Rig

_amperes = partial(parse_quantity, unit="A")


@click.command()
@rig_options
@core_options
@click.option("--current", type=QuantityParam("current", _amperes), help="Choose the resistor for this, such as 20mA.")
@click.option("--measured", type=INPUT, help="Each LED's brightness at full trim; gives the trim that evens them out.")
@click.option("--json", "json_file", type=OUTPUT, help="Write the figures as JSON.")
@click.option("--html", type=OUTPUT, help="Write a page with the safe area and the wiring.")
@policy_options
def command(
    rig: Rig,
    current: str | None,
    measured: Path | None,
    json_file: Path | None,
    html: Path | None,
    strict: bool,
    waive: tuple[str, ...],
) -> None:
    """Work out the chips, resistors, refresh rate, safe supply and heat, with no simulation."""
    from tlctwin.plan import plan
    from tlctwin.planning.summary import fields

    claim_outputs([json_file, html], [*rig.inputs, measured])
    planned = plan(waiving(rig, waive), current=None if current is None else _amperes(current), measured=measured)
    passed = not any(found.fails(strict) for found in planned.findings)
    _show(planned)
    if json_file:
        write_json(json_file, fields(planned, passed))
    if html:
        from tlctwin.planning.page import write_page

        write_page(html, planned, passed)
    raise SystemExit(0 if passed else 1)


def _show(plan: Plan) -> None:
    from tlctwin.planning import summary
    from tlctwin.report import board
    from tlctwin.report.terminal import finding_lines
    from tlctwin.report.wording import hardware

    say((hardware(plan.circuit), "bold"))
    for sentence in board.sentences(plan.circuit):
        say((f"  {sentence}", "dim"))
    for heading, lines in (
        ("Typical", summary.typical(plan)),
        ("At the worst corner", summary.at_the_worst_corner(plan)),
    ):
        say((f"\n{heading}", "bold"))
        for name, alike in groupby(lines, itemgetter(0)):
            say(f"  {name:<14}" + f"\n{'':16}".join(text for _, text in alike))
    if calibration := plan.calibration:
        say(f"\nThis trim brings the spread from {calibration.spread_before:.1%} to {calibration.spread_after:.1%}:")
        table = textwrap.indent(textwrap.fill(", ".join(map(str, calibration.trim)), 100), "    ")
        say(f"\n[core]\ntrim = [\n{table}\n]")
    for finding in plan.findings:
        say("\n" + "\n".join(finding_lines(finding)))
