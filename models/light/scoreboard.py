"""Compares the light of each display period with the frames that should show, in their order."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..board.current import currents
from ..board.loads import CHARGE_SET, ON_TIME, Mask
from ..circuit import Circuit
from ..errors import InputError
from ..parts import OUTPUTS
from ..parts.units import format_time, mA
from ..result import Floats
from ..rules.findings import Findings
from ..trace.edges import NEVER
from .hints import Frame, likely_cause
from .integrator import PeriodTotals
from .tearing import Tearing

_LOOK_AHEAD = 64  # frames
_ROW_SPREAD = 1.25  # the most light that one row may get, over the least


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
        self.judges_current = False
        self._slack, self._may_skip, self._may_loop = slack, may_skip, may_loop
        self._frames: dict[int, _Frame] = {}
        self.may_start_anywhere = False  # as a capture does; the twin sets it
        self._unseen: set[int] = set()
        self._showing = -1
        self._tearing = Tearing()
        self._leaving: int | None = None  # the frame that ended inside the period before
        self._last_difference = ""  # what was wrong with the latest period, if it was let off
        self._lingering: list[_Frame] = []  # passed, but within the slack of every period since: one may still show
        self._ignored: list[list[int]] = []
        self._exposures = 0  # of the period before
        self._failed = False

    def expect(self, levels: ArrayLike, trim: ArrayLike | None = None) -> None:
        """The next frame, a level for each LED. With `trim`, the current is judged as well as the on-time."""
        circuit, frame = self.circuit, np.asarray(levels, float)
        if frame.size != circuit.leds:
            raise InputError(f"A frame has {frame.size} levels, and the display has {circuit.leds} LEDs.")
        if not (np.isfinite(frame) & (frame >= 0)).all():
            raise InputError(f"Frame {self.expected} has a level that is negative or no number. Give 0 or more.")
        shaped = frame.reshape(circuit.scan.rows, circuit.chains, circuit.channels)
        self._frames[self.expected] = _Frame(shaped, None if trim is None else currents(circuit, trim))
        self._unseen.add(self.expected)
        self.expected += 1
        self.judges_current |= trim is not None

    def ignore(self, start: int, end: int | None = None) -> None:
        """Do not judge the periods that overlap this time. With no end, it lasts until `resume`."""
        self._ignored.append([start, NEVER if end is None else end])

    excuse = ignore

    def resume(self, time: int) -> None:
        for span in self._ignored:
            span[1] = time if span[1] == NEVER else span[1]

    def judge(self, totals: PeriodTotals, cut_off: Mask, findings: Findings) -> tuple[bool, int | None]:
        """Whether the period belongs in the film, and the frame that it shows."""
        self._ignored = [span for span in self._ignored if span[1] >= totals.start]
        if any(start < totals.end for start, _ in self._ignored):
            return False, None
        partial = totals.last and (totals.cut or totals.exposures < self._exposures) and not totals.is_whole(self.depth)
        self._exposures = totals.exposures
        waiting = self._showing < 0 and not (totals.light[:, ON_TIME] > 0).any()  # this darkness is no later frame
        self._lingering = [frame for frame in self._lingering if self._shows(totals, frame, cut_off)]
        for index in self._candidates()[: 1 if waiting else None]:
            if self._shows(totals, self._frames[index], cut_off):
                if index != self._showing >= 0 and self._leaving is None and not partial:
                    self._tearing.changed_cleanly(
                        totals, self._frames[self._showing].levels, self._frames[index].levels
                    )
                if self._slack and index != self._showing >= 0:
                    self._lingering += [old] if self._shows(totals, old := self._frames[self._showing], cut_off) else []
                self._advance(index, totals, findings)
                self._leaving, self._last_difference = None, ""
                if not (partial or totals.cut) and (what := _unevenness(totals)):
                    findings.report("uneven-light", totals.start, what)
                return True, index
        if partial or waiting or self._lingering:
            return False, None
        what = "" if self._failed else self._explain(totals, cut_off)
        if not self._failed and (self._is_start_up(totals) or self._changes_frame(totals, cut_off, findings)):
            self._last_difference = what
            return False, None
        findings.report("frame-mismatch", totals.start, what)
        self._failed = True
        return True, None

    def finish(self, time: int, findings: Findings) -> None:
        if self._failed or not self._unseen or (self._may_skip and self.expected - 1 not in self._unseen):
            return
        missing = len(self._unseen)
        last = "the last " * (min(self._unseen) == self.expected - missing)
        what = f"The run ended, and {last}{missing} of {self.expected} frames had not shown"
        findings.report("frame-mismatch", time, f"{what}. {self._last_difference}" if self._last_difference else what)

    def _after(self, index: int) -> int:
        return 0 if self._may_loop and index + 1 == self.expected else index + 1

    def _candidates(self) -> list[int]:
        if self._showing < 0 and self.may_start_anywhere:
            return list(self._frames)
        following = self._after(self._showing)
        staying = [self._showing] if self._leaving is None else []
        nearest = [following, *staying, *range(following + 1, following + _LOOK_AHEAD)]
        return [index for index in nearest if index in self._frames]

    def _advance(self, index: int, totals: PeriodTotals, findings: Findings) -> None:
        following = self._after(self._showing)
        free = self._may_skip or self._failed or (self._showing < 0 and self.may_start_anywhere)
        if index not in (self._showing, following) and not free:
            findings.report("frame-mismatch", totals.start, f"Frame {index} showed, and frame {following} had not")
            self._failed = True
        self.matched += index in self._unseen
        self._unseen.discard(index)
        for passed in () if self._may_loop else range(max(self._showing, 0), index):
            del self._frames[passed]
        self._showing = index

    def _changes_frame(self, totals: PeriodTotals, cut_off: Mask, findings: Findings) -> bool:
        """Whether one frame ends inside this period, and the next begins. That one counts when its rest has shown."""
        following = self._after(self._showing)
        for old in (self._showing, following) if self._leaving is None else (following,):
            if (new := self._frames.get(self._after(old))) is None:
                continue
            levels = self._frames[old].levels if old >= 0 else 0 * new.levels
            if self._tearing.explains(
                totals, levels, new.levels, lambda mixed: self._shows(totals, _Frame(mixed, None), cut_off)
            ):
                self._advance(old, totals, findings)
                self._leaving = old
                return True
        return False

    def _shows(self, totals: PeriodTotals, frame: _Frame, cut_off: Mask) -> bool:
        return not (self._wrong(totals, frame) & ~cut_off).any()

    def _wrong(self, totals: PeriodTotals, frame: _Frame) -> Mask:
        on_time = totals.light[:, ON_TIME]
        right = np.empty(on_time.shape, bool)
        for row, levels in enumerate(frame.levels):
            curve, tolerance = totals.curve(row), totals.step(row) / 4
            least, most = np.floor(levels - self._slack).astype(int), np.ceil(levels + self._slack).astype(int)
            right[row] = (
                (least < len(curve))
                & (on_time[row] >= curve.take(least, mode="clip") - tolerance - min(totals.lag, 2 * tolerance))
                & (on_time[row] <= curve.take(most, mode="clip") + tolerance)
            )
        if frame.current is not None:
            due = on_time * frame.current
            right &= np.abs(totals.light[:, CHARGE_SET] - due) <= 1e-6 * due
        else:
            right &= (on_time == 0) | (totals.light[:, CHARGE_SET] != 0)
        return ~right

    def _is_start_up(self, totals: PeriodTotals) -> bool:
        """Before the first frame, some light may be unknown, and a stray exposure may pass for a bit plane."""
        stray = not (totals.synced or totals.ramps) and (not totals.is_whole(self.depth) or bool(_unevenness(totals)))
        return self._showing < 0 and (stray or bool(np.isnan(totals.light[:, ON_TIME]).any()))

    def _explain(self, totals: PeriodTotals, cut_off: Mask) -> str:
        wrong = {index: self._wrong(totals, self._frames[index]) & ~cut_off for index in self._candidates()[:2]}
        if not wrong:
            return "The display lit up before any frame was sent"
        index = min(wrong, key=lambda index: wrong[index].sum())
        return self._describe(totals, index, wrong[index])

    def _describe(self, totals: PeriodTotals, index: int, wrong: Mask) -> str:
        frame, on_time = self._frames[index], totals.light[:, ON_TIME]
        shown = np.stack([_nearest_level(totals, row, light) for row, light in enumerate(on_time)])
        row, chain, channel = at = tuple(np.argwhere(wrong)[0])
        place = f"row {row}, " * (len(on_time) > 1) + f"chain {chain}, " * (self.circuit.chains > 1)
        what = f"{wrong.sum()} of {wrong.size} LEDs differ from frame {index}. "
        what += f"At {place}chip {channel // OUTPUTS}, OUT{channel % OUTPUTS} "
        if np.isnan(on_time[at]):
            return what + "the light is unknown"
        sunk = totals.light[row, CHARGE_SET, chain, channel] / (on_time[at] or np.nan)
        if sunk == 0 and frame.levels[at]:
            return what + "sinks nothing, since its dot correction is 0"
        if frame.current is not None and not self._wrong(totals, _Frame(frame.levels, None))[at]:
            return what + f"sinks {sunk / mA:.2f} mA, not {frame.current[chain, channel] / mA:.2f} mA"
        what += f"shows level {shown[at]}, not {frame.levels[at]:g}"
        if (steps := len(totals.curve(row))) <= frame.levels.max():
            return f"{what}. The period has room for levels up to {steps - 1} only"
        bits = max(self.circuit.part.level_bits, self.depth)
        frames = [np.rint(self._frames[near].levels).astype(int) for near in self._candidates()[:2]]
        dark_below = int((totals.curve(row) == 0).sum())
        hint = likely_cause(shown, frames, bits, self.circuit.part.level_bits, dark_below)
        return f"{what}. It looks as if {hint}" if hint else what


def _unevenness(totals: PeriodTotals) -> str | None:
    steps = {row: totals.step(row) for row in totals.planes}
    for row, step in steps.items():
        curve = totals.curve(row)
        if row in totals.ramps:  # leave out the levels that the turn-on delay swallows, and the one that BLANK ends
            curve = curve[:-1][curve[:-1] > 0]
        if len(curve) > 2 and (off := np.abs(curve - curve[0] - step * np.arange(len(curve))).max()) > step:
            return f"A level's light is {format_time(off)} off the ideal line, where one step is {format_time(step)}"
    dim, bright = min(steps, key=steps.__getitem__), max(steps, key=steps.__getitem__)
    if steps[bright] > _ROW_SPREAD * steps[dim]:
        longest, shortest = format_time(steps[bright]), format_time(steps[dim])
        return f"A level's step is {longest} in row {bright}, and {shortest} in row {dim}"
    return None


def _nearest_level(totals: PeriodTotals, row: int, on_time: Floats) -> Frame:
    curve = totals.curve(row)
    nearest: Frame = curve.searchsorted(np.nan_to_num(on_time) - totals.step(row) / 4).clip(0, len(curve) - 1)
    return nearest
