"""For a testbench that sends frames while the display runs: what shows now, and a scoreboard that allows for that."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..board.loads import Mask
from ..circuit import Circuit
from ..result import Floats
from ..rules.findings import Findings
from .comparison import shown_levels
from .integrator import PeriodTotals
from .scoreboard import Scoreboard


class Showing(NamedTuple):
    """The levels of a whole display period, one an LED."""

    start: int
    length: int
    levels: NDArray[np.intp]
    dark_below: int = 0  # the turn-on delay swallows these levels
    cut_off: Mask | bool = False  # the LEDs beyond a break in the chain, which fit any level

    @classmethod
    def of(cls, totals: PeriodTotals) -> "Showing":
        dark_below = int((totals.curve(0) == 0).sum())
        return cls(totals.start, totals.end - totals.start, shown_levels(totals).ravel(), dark_below)

    def fits(self, frame: Floats) -> Mask:
        """A level between two whole ones may show as either."""
        fits: Mask = (np.abs(self.levels - frame) < 1) | ((self.levels == 0) & (frame < self.dark_below))
        return fits | self.cut_off


class LiveScoreboard(Scoreboard):
    """Until the first frame has shown, the design may show a picture of its own.

    With `may_mix`, a frame may replace the one before bit by bit, as in a single buffer.
    """

    def __init__(self, circuit: Circuit, depth: int, *, may_mix: bool = False, may_skip: bool = False) -> None:
        super().__init__(circuit, depth, may_skip=may_skip)
        self.mixed = 0  # periods
        self.may_be_under_way = False  # at the end, frames that have been sent need not have shown
        self._may_mix = may_mix

    @property
    def has_failed(self) -> bool:
        return self._failed

    def reached(self, unjudged: Iterable[Showing]) -> int:
        """How many frames the display will have got through, once these pictures have been judged too."""
        frames, latest = self._sequence.frames, self._sequence.showing
        for showing in unjudged:
            likeliest = (number for number in (latest + 1, latest, *frames) if number in frames and number >= latest)
            latest = next((it for it in likeliest if showing.fits(frames[it].levels.ravel()).all()), latest)
        return latest + 1

    def finish(self, time: int, findings: Findings) -> None:
        if self.may_be_under_way and self.matched and not self._failed:
            self._sequence.withdraw_unseen()
        super().finish(time, findings)

    def _is_let_off(self, totals: PeriodTotals, skip: Mask, findings: Findings) -> bool:
        if self._may_mix and self._is_mixture(totals, skip):
            self.mixed += 1
            return True
        return super()._is_let_off(totals, skip, findings) or not self._sequence.has_started

    def _is_mixture(self, totals: PeriodTotals, skip: Mask) -> bool:
        """Whether each LED has the old level or the new one, or some bits of each."""
        old, new = map(self._sequence.frames.get, (self._sequence.showing, self._sequence.following))
        if old is None or new is None:
            return False
        showing, before, after = Showing.of(totals), old.levels.ravel(), new.levels.ravel()
        if (before % 1).any() or (after % 1).any():  # the bits were mixed ahead of a gamma curve
            mixed = before != after
        else:
            shown, old_bits, new_bits = showing.levels, before.astype(int), after.astype(int)
            mixed = ((shown ^ old_bits) & (shown ^ new_bits) == 0) | showing.fits(1.0 * (old_bits & new_bits))
        return bool((mixed | showing.fits(before) | np.resize(skip, mixed.shape)).all())
