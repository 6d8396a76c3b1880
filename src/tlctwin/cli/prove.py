from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tlctwin.report.console import say

from .design import design_options
from .judging import Reports, policy_options, waiving
from .options import OUTPUT, rig_flag

if TYPE_CHECKING:
    from tlctwin.rig import Rig


@click.command()
@design_options
@rig_flag(
    "--assume", "prove.assume", multiple=True, metavar="EXPRESSION", help="What holds of the ports at every clock."
)
@rig_flag("--depth", "core.depth", type=int, metavar="BITS", help="Bits of brightness, for our own core.")
@rig_flag("--any-reset", "prove.any_reset", is_flag=True, help="Let the reset come at any time.")
@click.option(
    "--timeout",
    type=click.FloatRange(min=0, min_open=True),
    default=300,
    metavar="SECONDS",
    help="What is open after so long is undecided; 300 by default.",
)
@click.option("--monitor", type=OUTPUT, help="Write the monitor as Verilog. With no SOURCE, prove nothing.")
@click.option("--vcd", type=OUTPUT, help="Write the first counterexample as a VCD, and the others beside it.")
@click.option("--json", type=OUTPUT, help="Write the result as JSON.")
@click.option("--junit", type=OUTPUT, help="Write the result as JUnit XML.")
@click.option("--html", type=OUTPUT, help="Write a report as one HTML page.")
@policy_options
def command(
    rig: Rig,
    timeout: float,
    monitor: Path | None,
    vcd: Path | None,
    json: Path | None,
    junit: Path | None,
    html: Path | None,
    strict: bool,
    waive: tuple[str, ...],
) -> None:
    """Prove that your controller keeps the datasheet, for every input and for ever.

    Each SOURCE is as for `verify`. With none, and none in the rig, it proves our own core.
    """
    from tlctwin.proof import reports
    from tlctwin.prove import monitor_for, prove
    from tlctwin.rig.ignored import ignored_keys
    from tlctwin.support.files import write_text
    from tlctwin.tb.rtl.sandbox import inputs
    from tlctwin.tb.rtl.sources import gathered

    read = inputs(gathered(rig.design_settings())) if rig.design.is_given else []
    Reports(json, junit, html, waive=waive).prepare(rig, inputs=read, outputs=[vcd, monitor])
    if monitor and not rig.design.is_given:
        write_text(monitor, monitor_for(rig, strict=strict).verilog())
        say((f"Wrote {monitor}", "dim"))
        return
    proved = prove(waiving(rig, waive), strict=strict, timeout=timeout, tell=lambda line: say(line, file=sys.stderr))
    notes = [*proved.notes, *ignored_keys(rig, "prove" if rig.design.is_given else "prove the core")]
    reports.show(proved, notes)
    waves = reports.write_waves(vcd, proved, [*rig.inputs, *read]) if vcd else []
    for path, write in (json, reports.write_json), (junit, reports.write_junit), (html, reports.write_html):
        if path:
            write(path, proved, notes)
    if monitor:
        write_text(monitor, proved.monitor.verilog())
    if written := [str(path) for path in (*waves, json, junit, html, monitor) if path]:
        say((f"Wrote {', '.join(written)}", "dim"))
    raise SystemExit(0 if proved.result.passed else 1)
