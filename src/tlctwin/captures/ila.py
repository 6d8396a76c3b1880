"""The VCD of Vivado's ILA, whose times count samples whatever its timescale says."""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from tlctwin.pins import Signal

from .recording import Bit, Stretch, refusal
from .sampling import Edges

ONE_WINDOW = "Capture one window, of every sample."


def ila_markers(signals: Iterable[Signal]) -> set[Bit]:
    """The bits that change where samples are missing; none in a file from anything else."""
    nets = {signal.path.rpartition(".")[2]: signal.net for signal in signals}
    if "_TRIGGER" not in nets or "_WINDOW" not in nets:
        return set()
    return {Bit(nets[name], 0) for name in ("_WINDOW", "_GAP") if name in nets}


def unbroken(path: Path, stretches: Iterable[Stretch], markers: Collection[Bit]) -> Iterator[Stretch]:
    """Refuses a capture in pieces, since the file leaves out the time between them."""
    edges = Edges()
    for stretch in stretches:
        if any(bit in markers and len(times) for bit, times in edges.of(stretch)):
            raise refusal(path, f"has several windows or a gap, and not the time between them. {ONE_WINDOW}")
        yield stretch
