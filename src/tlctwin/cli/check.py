from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from .judging import Reports, judging_options
from .options import FREQUENCY, INPUT, TIME, frames_options, pin_option, rig_flag, rig_options
from .progress import stages

if TYPE_CHECKING:
    from tlctwin.rig import Rig


@click.command()
@click.argument("file", type=INPUT)
@rig_options
@pin_option
@rig_flag(
    "--start",
    "capture.start",
    type=click.Choice(["power-on", "running"], case_sensitive=False),
    help="Where the file begins. By default a simulator's dump at power-on, and a capture in mid-run.",
)
@rig_flag("--sample-rate", "capture.sample_rate", type=FREQUENCY, help="Of a capture; overrides the file's own.")
@rig_flag("--glitch", "capture.glitch", type=TIME, help="Drop the pulses that are narrower than this.")
@frames_options
@judging_options
def command(file: Path, rig: Rig, frames: Path | None, reports: Reports) -> None:
    """Judge a waveform file or a logic-analyser capture.

    FILE is a VCD, FST or GHW file, a sigrok session, the CSV export of a logic analyser or an oscilloscope, or the
    folder of Saleae's binary export.
    """
    from tlctwin.check import check
    from tlctwin.rig.ignored import ignored_keys

    reports.prepare(rig, inputs=[file, frames, *(file if file.is_dir() else file.parent).glob("digital_*.bin")])
    with stages("Checking") as show:
        checked = check(rig, file, frames=frames, progress=show)
    reports.finish(checked.result, rig, subject=file.name, notes=[*checked.notes, *ignored_keys(rig, "check")])
