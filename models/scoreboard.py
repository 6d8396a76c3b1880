"""Compares the light of each display period with the frames that should show, in their order."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .circuit import Circuit
from .current import currents
from .datasheet import OUTPUTS, mA
from .edges import NEVER
from .errors import InputError
from .findings import Findings, spoken
from .light import Tally
from .loads import CHARGE_SET, ON_TIME, Mask
from .result import Floats
from .slips import Frame, likely_slip

_LOOK_AHEAD = 64  # frames


@dataclass(frozen=True)
class _Frame:
    levels: Floats  # [row][chain][channel]
    current: Floats | None


class Scoreboard:
    """A frame may show for any number of periods, and the display may be dark before the first.

    An injected fault is not held against the controller: the charge compared is what the chips were told to sink.
    `slack` widens the match by that many levels, `may_skip` lets frames drop, and `may_loop` lets them start over.
    """

    def __init__(
        self, circuit: Circuit, depth: int = 12, *, slack: float = 0.0, may_skip: bool = False, may_loop: bool = False
    ) -> None:
        self.circuit, self.depth = circuit, depth
        self.matched = self.expected = 0
        self._slack, self._may_skip, self._may_loop = slack, may_skip, may_loop
        self._frames: dict[int, _Frame] = {}
        self._showing = self._furthest = -1
        self._excuses: list[list[int]] = []
        self._exposures = 0  # of the period before
        self._failed = False

    def expect(self, levels: ArrayLike, trim: ArrayLike | None = None) -> None:
        """The next frame, a level for each LED. With `trim`, the current is judged as well as the on-time."""
        circuit, frame = self.circuit, np.asarray(levels, float)
        if frame.size != circuit.leds:
            raise InputError(f"A frame has {frame.size} levels, and the display has {circuit.leds} LEDs.")
        shaped = frame.reshape(circuit.scan.rows, circuit.chains, circuit.channels)
        self._frames[self.expected] = _Frame(shaped, None if trim is None else currents(circuit, trim))
        self.expected += 1

    def excuse(self, start: int, end: int | None = None) -> None:
        """Do not judge the periods that overlap this time. With no end, it lasts until `resume`."""
        self._excuses.append([start, NEVER if end is None else end])

    def resume(self, time: int) -> None:
        for excuse in self._excuses:
            excuse[1] = time if excuse[1] == NEVER else excuse[1]

    def judge(self, tally: Tally, cut_off: Mask, findings: Findings) -> tuple[bool, int | None]:
        """Whether the period belongs in the film, and the frame that it shows."""
        self._excuses = [excuse for excuse in self._excuses if excuse[1] >= tally.start]
        if any(start < tally.end for start, _ in self._excuses):
            return False, None
        partial = tally.last and (tally.cut or tally.exposures < self._exposures)
        self._exposures = tally.exposures
        for index in self._candidates():
            if not (self._wrong(tally, self._frames[index]) & ~cut_off).any():
                self._advance(index, tally, findings)
                if not partial:
                    self._check_evenness(tally, findings)
                return True, index
        if partial or (self._showing < 0 and not (tally.light[:, ON_TIME] > 0).any()):
            return False, None
        self._report(tally, cut_off, findings)
        return True, None

    def finish(self, time: int, findings: Findings) -> None:
        if self._furthest < self.expected - 1 and not self._failed:
            missing = self.expected - 1 - self._furthest
            what = f"The run ended, and the last {missing} of {self.expected} frames had not shown"
            findings.report("frame-mismatch", time, what)

    def _candidates(self) -> Iterator[int]:
        following = self._showing + 1
        if self._may_loop and following == self.expected:
            following = 0
        nearest = [following, self._showing, *range(following + 1, following + _LOOK_AHEAD)]
        return (index for index in nearest if index in self._frames)

    def _advance(self, index: int, tally: Tally, findings: Findings) -> None:
        if index > self._furthest + 1 and not self._may_skip and not self._failed:
            what = f"Frame {index} showed, and frame {self._furthest + 1} had not"
            findings.report("frame-mismatch", tally.start, what)
        self.matched += index > self._furthest
        for passed in () if self._may_loop else range(max(self._showing, 0), index):
            del self._frames[passed]
        self._showing, self._furthest = index, max(index, self._furthest)

    def _wrong(self, tally: Tally, frame: _Frame) -> Mask:
        on_time = tally.light[:, ON_TIME]
        right = np.empty(on_time.shape, bool)
        for row, levels in enumerate(frame.levels):
            curve, tolerance = tally.curve(row), tally.step(row) / 4
            least, most = np.floor(levels - self._slack).astype(int), np.ceil(levels + self._slack).astype(int)
            right[row] = (
                (least < len(curve))
                & (on_time[row] >= curve.take(least, mode="clip") - tolerance)
                & (on_time[row] <= curve.take(most, mode="clip") + tolerance)
            )
        if frame.current is not None:
            right &= np.isclose(tally.light[:, CHARGE_SET], on_time * frame.current, rtol=1e-6, atol=0)
        return ~right

    def _check_evenness(self, tally: Tally, findings: Findings) -> None:
        for row in tally.planes:
            curve, step = tally.curve(row), tally.step(row)
            if row in tally.ramps:  # leave out the levels that the turn-on delay swallows, and the one that BLANK ends
                curve = curve[:-1][curve[:-1] > 0]
            if len(curve) > 2 and (off := np.abs(curve - curve[0] - step * np.arange(len(curve))).max()) > step:
                what = f"A level's light is {spoken(off)} off the ideal line, where one step is {spoken(step)}"
                findings.report("uneven-light", tally.start, what)
                return

    def _report(self, tally: Tally, cut_off: Mask, findings: Findings) -> None:
        what = "The display lit up before any frame was sent" if not self._frames else ""
        if self._frames and not self._failed:
            wrong = {
                index: self._wrong(tally, self._frames[index]) & ~cut_off for index in list(self._candidates())[:2]
            }
            index = min(wrong, key=lambda index: wrong[index].sum())
            what = self._describe(tally, index, wrong[index])
        findings.report("frame-mismatch", tally.start, what)
        self._failed = True

    def _describe(self, tally: Tally, index: int, wrong: Mask) -> str:
        frame, on_time = self._frames[index], tally.light[:, ON_TIME]
        shown = np.stack([_nearest_level(tally, row, light) for row, light in enumerate(on_time)])
        row, chain, channel = at = tuple(np.argwhere(wrong)[0])
        place = f"row {row}, " * (len(on_time) > 1) + f"chain {chain}, " * (self.circuit.chains > 1)
        what = f"{wrong.sum()} of {wrong.size} LEDs differ from frame {index}. "
        what += f"At {place}chip {channel // OUTPUTS}, OUT{channel % OUTPUTS} "
        if np.isnan(on_time[at]):
            return what + "the light is unknown"
        if frame.current is not None and not self._wrong(tally, _Frame(frame.levels, None))[at]:
            sunk = tally.light[row, CHARGE_SET, chain, channel] / on_time[at]
            return what + f"sinks {sunk / mA:.2f} mA, not {frame.current[chain, channel] / mA:.2f} mA"
        what += f"shows level {shown[at]}, not {frame.levels[at]:g}"
        if (steps := len(tally.curve(row))) <= frame.levels.max():
            return f"{what}. The period has room for levels up to {steps - 1} only"
        bits = max(self.circuit.part.level_bits, self.depth)
        frames = [np.rint(self._frames[near].levels).astype(int) for near in list(self._candidates())[:2]]
        dark_below = int((tally.curve(row) == 0).sum())
        slip = likely_slip(shown, frames, bits, self.circuit.part.level_bits, dark_below)
        return f"{what}. It looks as if {slip}" if slip else what


def _nearest_level(tally: Tally, row: int, on_time: Floats) -> Frame:
    curve = tally.curve(row)
    nearest: Frame = curve.searchsorted(np.nan_to_num(on_time) - tally.step(row) / 4).clip(0, len(curve) - 1)
    return nearest
