"""Works out the number of chips from the frames on the wire."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from .datasheet import OUTPUTS, Part
from .edges import Splicer
from .trace import HIGH, Trace

_ENOUGH = 16  # frames


def guess_chips(part: Part, traces: Iterable[Trace]) -> int | None:
    """The count that most of the first frames fit, or None when nothing is latched. It reads only what it needs."""
    frames = _frames(part, traces)
    votes: Counter[int] = Counter()
    for number, (clocks, stages) in enumerate(frames):
        whole, spare = divmod(clocks + 1, stages)  # a frame that is one bit short should be called so
        if number and whole and spare <= stages // 2 + 1:
            votes[whole] += 3
        else:  # a ragged frame, or the first, which may be partial
            votes[max(round(clocks / stages), 1)] += 2 if number else 1
    return max(votes, key=lambda chips: (votes[chips], chips)) if votes else None


def _frames(part: Part, traces: Iterable[Trace]) -> list[tuple[int, int]]:
    """The clocks before each latch, and the stages that one chip has for it."""
    pins = part.pins
    wanted = [pin for pin in (pins.clock, pins.latch, pins.mode) if pin]
    splicer, frames, clocks = Splicer(dict.fromkeys(wanted, 1), (), pins.pulls), [], 0
    for trace in traces:
        window = splicer.push(Trace({pin: trace.pins[pin] for pin in wanted if pin in trace.pins}, trace.end))
        rises, latch = window[pins.clock].rises, window[pins.latch]
        latches = latch.rises if pins.mode else latch.falls
        modes = window[pins.mode].sampled(latches) if pins.mode else np.zeros_like(latches)
        done = 0
        for upto, mode in zip(rises.searchsorted(latches, "right").tolist(), modes.tolist(), strict=True):
            if count := clocks + upto - done:
                frames.append((count, OUTPUTS * (part.trim_bits if mode == HIGH else part.level_bits)))
            clocks, done = 0, upto
            if len(frames) == _ENOUGH:
                return frames
        clocks += len(rises) - done
    return frames
