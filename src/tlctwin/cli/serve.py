from __future__ import annotations

import signal
import sys
from typing import TYPE_CHECKING

import click

from tlctwin.report.console import say

from .judging import Reports, judging_options
from .options import core_options, rig_options

if TYPE_CHECKING:
    from tlctwin.rig import Rig


@click.command()
@rig_options
@core_options
@judging_options
def command(rig: Rig, reports: Reports) -> None:
    """Run a simulated board behind a virtual serial port.

    The first line of the output is the port's path. Ctrl-C or SIGTERM ends the run, and gives the verdict.
    """
    from tlctwin.link.screen import Screen
    from tlctwin.serve import serve

    reports.prepare(rig)
    layout = rig.layout()
    signals: list[int] = []

    def opened(path: str) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda number, frame: signals.append(number))
        say(path)
        say(f"A display of {layout.width} × {layout.height} pixels is listening. Ctrl-C stops it.", file=sys.stderr)

    say(("Building the simulation; the first time takes a while.", "dim"), file=sys.stderr)
    with Screen(layout) as screen:
        result = serve(rig, on_open=opened, on_period=screen.show, stopped=lambda: bool(signals))
    reports.finish(result, rig, subject="serve")
