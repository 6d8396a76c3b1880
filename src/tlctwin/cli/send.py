from __future__ import annotations

import math
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tlctwin.report.console import say
from tlctwin.support.files import check_outputs, write_json
from tlctwin.support.units import counted

from .options import INPUT, OUTPUT, rig_flag, rig_options
from .progress import progress
from .stale import claim_outputs

if TYPE_CHECKING:
    from tlctwin.link.client import Protocol
    from tlctwin.rig import Rig


class _Number(click.FloatRange):
    def convert(self, value: float, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number: float = super().convert(value, param, ctx)
        if math.isnan(number):  # which no range keeps out
            self.fail(f"{value} is no number; give {self.min:g} to {self.max:g}.", param, ctx)
        return number


@click.command()
@click.option("--port", required=True, metavar="DEVICE", help="The serial port, such as /dev/ttyUSB0.")
@click.option("--frames", "path", type=INPUT, help="An image, an animation or a folder of them.")
@rig_options
@rig_flag("--baud", "ports.baud", type=click.IntRange(1), metavar="N", help="The port's rate; 115200 by default.")
@click.option(
    "--protocol",
    type=click.Choice(["tpm2", "adalight"]),
    default="tpm2",
    show_default=True,
    help="Only TPM2 gets answers.",
)
@click.option("--loops", type=click.IntRange(0), default=1, metavar="N", help="Play N times; 0 is until Ctrl-C.")
@click.option("--fps", type=_Number(0.001, 1e6), metavar="N", help="Frames a second, in place of the file's.")
@click.option("--brightness", type=_Number(0, 1), metavar="0..1", help="Set the brightness first.")
@click.option("--diagnose", is_flag=True, help="Then run the diagnostics; exit with 1 if they find a fault.")
@click.option("--json", "json_path", type=OUTPUT, help="Write the frames sent and the faults found as JSON.")
@click.option("--timeout", type=_Number(0.001, 1e6), default=10, metavar="S", help="The longest wait; 10 s.")
def command(
    rig: Rig,
    port: str,
    path: Path | None,
    protocol: Protocol,
    loops: int,
    fps: float | None,
    brightness: float | None,
    diagnose: bool,
    json_path: Path | None,
    timeout: float,
) -> None:
    """Play frames to a controller's serial port, and read its faults."""
    from tlctwin import send
    from tlctwin.hdl.options import gain
    from tlctwin.hdl.ports import regmap
    from tlctwin.link.client import connect

    if path is None and brightness is None and not diagnose:
        raise click.UsageError("There is nothing to do. Give --frames, --brightness or --diagnose.")
    claim_outputs([json_path], [*rig.inputs, path])
    sent = 0
    with connect(port, rig.ports.baud, timeout) as client:
        frames = path and send.load(send.fitted(rig, client) if protocol == "tpm2" else rig, path)
        if brightness is not None:
            client.write(regmap.BRIGHTNESS, gain(brightness))
        if frames:
            check_outputs([json_path], frames.files)
            ending = nullcontext() if loops else suppress(KeyboardInterrupt)  # the only end of an endless show
            with ending, progress("Sending", total=loops * len(frames) or None) as advance:
                for sent in send.play(client, frames, protocol=protocol, loops=loops or None, fps=fps):
                    advance(sent)
            say(f"Sent {counted(sent, 'frame')} of {frames.layout.width} × {frames.layout.height} pixels to {port}")
        faults = client.diagnose() if diagnose else None
    if faults is not None:
        say(f"The diagnostics found {counted(len(faults), 'fault')}")
        for fault in faults:
            say(f"  {fault}")
    if json_path:
        listed = None if faults is None else [fault.as_json() for fault in faults]
        write_json(json_path, {"format": 1, "frames_sent": sent, "faults": listed})
    raise SystemExit(1 if faults else 0)
