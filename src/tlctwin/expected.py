"""The frames that somebody else's controller should show, for `check` and `verify`."""

from pathlib import Path

from tlctwin.frames import load_frames
from tlctwin.models.circuit import Circuit
from tlctwin.models.scoreboard import Scoreboard
from tlctwin.rig import Rig


def expecting(frames: Path, rig: Rig, circuit: Circuit) -> Scoreboard:
    """Unless the rig gives a depth, it is the chip's own: 12 bits on the TLC5941, and on/off on the others."""
    depth = circuit.part.level_bits if rig.core.depth is None else rig.core.depth
    scoreboard = Scoreboard(circuit, depth=depth, may_loop=True)
    for levels in load_frames(frames, rig.layout(circuit)).levels(depth, gamma=rig.picture.gamma):
        scoreboard.expect(levels)
    return scoreboard
