"""What `check` and `verify` expect of somebody else's controller: its frames, and the length of its chain."""

from pathlib import Path

from tlctwin.display.frames import load_frames
from tlctwin.models.circuit import Circuit
from tlctwin.models.light.scoreboard import Scoreboard
from tlctwin.support.units import counted

from . import Rig


def expecting(frames: str | Path, rig: Rig, circuit: Circuit) -> Scoreboard:
    """Unless the rig gives a depth, it is the chip's own: 12 bits on the TLC5940/41, and on/off on the others."""
    depth = circuit.part.level_bits if rig.core.depth is None else rig.core.depth
    scoreboard = Scoreboard(circuit, depth=depth, may_loop=True)
    for levels in load_frames(frames, rig.layout(circuit)).levels(depth, gamma=rig.picture.gamma):
        scoreboard.expect(levels)
    return scoreboard


def length_note(chips: int, known: bool) -> str:
    reason = "from the frame length" if known else "since no whole frame shows the length"
    return f"{counted(chips, 'chip')} a chain, {reason}. Give --chips if that is wrong."
