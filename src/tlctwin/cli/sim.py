from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from .judging import Reports, judging_options
from .options import INPUT, core_options, rig_options, sim_options
from .progress import stages

if TYPE_CHECKING:
    from tlctwin.rig import Rig


@click.command()
@click.option("--frames", type=INPUT, required=True, help="An image, an animation, a folder of them, or a .npy file.")
@rig_options
@core_options
@sim_options
@click.option("--batch", is_flag=True, help="Run on Verilator without cocotb: the same result, sooner.")
@judging_options
def command(frames: Path, rig: Rig, vcd: Path | None, batch: bool, reports: Reports) -> None:
    """Stream frames through our core into the chips, and judge the light."""
    from tlctwin.rig.ignored import ignored_keys
    from tlctwin.sim import sim

    reports.prepare(rig, inputs=[frames], outputs=[vcd])
    with stages("Simulating") as show:
        simulated = sim(rig, frames, batch=batch, vcd=vcd, progress=show)
    extra = {"simulator": simulated.simulator, "diagnostics": simulated.diagnostics}
    notes = [*simulated.notes, *ignored_keys(rig, "sim")]
    reports.finish(simulated.result, rig, frames.name, notes, extra, simulated.durations)
