"""Judges each display period against the frames that should show."""

import numpy as np
from numpy.typing import ArrayLike

from ..board.current import currents
from ..board.loads import ON_TIME, Mask
from ..circuit import Circuit
from ..errors import InputError
from ..result import Floats
from ..rules.findings import Findings
from ..trace.edges import NEVER
from .comparison import ExpectedFrame, unevenness, wrong_leds
from .explanation import explain
from .integrator import PeriodTotals
from .sequence import FrameSequence
from .tearing import Tearing


class Scoreboard:
    """A frame may show for any number of periods, and the display may be dark before the first.

    An injected fault is not held against the controller: the charge compared is what the chips were told to sink.
    `slack` widens the match by that many levels, `may_skip` lets frames drop, and `may_loop` lets them start over.
    """

    def __init__(
        self, circuit: Circuit, depth: int = 12, *, slack: float = 0.0, may_skip: bool = False, may_loop: bool = False
    ) -> None:
        self.circuit, self.depth = circuit, depth
        self.judges_current = False
        self.may_start_anywhere = False  # as a capture does; the twin sets it
        self._slack, self._may_skip = slack, may_skip
        self._sequence = FrameSequence(may_loop)
        self._tearing = Tearing()
        self._torn = False  # a frame ended inside the period before
        self._lingering: list[ExpectedFrame] = []  # passed, but within the slack of every period since
        self._ignored: list[list[int]] = []
        self._exposures = 0  # of the period before
        self._last_difference = ""  # what was wrong with the latest period, if it was let off
        self._failed = False

    @property
    def expected(self) -> int:
        return self._sequence.count

    @property
    def matched(self) -> int:
        return self._sequence.count - len(self._sequence.unseen)

    def expect(self, levels: ArrayLike, trim: ArrayLike | None = None) -> None:
        """The next frame, a level for each LED. With `trim`, the current is judged as well as the on-time."""
        circuit, frame = self.circuit, np.asarray(levels, float)
        if frame.size != circuit.leds:
            raise InputError(f"A frame has {frame.size} levels, and the display has {circuit.leds} LEDs.")
        if not (np.isfinite(frame) & (frame >= 0)).all():
            raise InputError(f"Frame {self.expected} has a level that is negative or no number. Give 0 or more.")
        shaped = frame.reshape(circuit.scan.rows, circuit.chains, circuit.channels)
        self._sequence.append(ExpectedFrame(shaped, None if trim is None else currents(circuit, trim)))
        self.judges_current |= trim is not None

    def ignore(self, start: int, end: int | None = None) -> None:
        """Do not judge the periods that overlap this time. With no end, it lasts until `resume`."""
        self._ignored.append([start, NEVER if end is None else end])

    excuse = ignore

    def resume(self, time: int) -> None:
        for span in self._ignored:
            span[1] = time if span[1] == NEVER else span[1]

    def judge(self, totals: PeriodTotals, skip: Mask, findings: Findings) -> tuple[bool, int | None]:
        """Whether the period counts as a picture, and the frame that it shows. Channels in `skip` are not judged."""
        self._ignored = [span for span in self._ignored if span[1] >= totals.start]
        if any(start < totals.end for start, _ in self._ignored):
            return False, None
        is_short = totals.cut or ((totals.last or totals.before_cut) and totals.exposures < self._exposures)
        partial = is_short and not totals.is_whole(self.depth)
        self._exposures = totals.exposures
        self._lingering = [frame for frame in self._lingering if self._shows(totals, frame, skip)]
        if self._sequence.is_in_doubt and not skip.all():
            self._sequence.reconsider(lambda frame: self._shows(totals, frame, skip))

        # Darkness before the first frame is no sign of a later frame that is black.
        waiting = not self._sequence.has_started and not (totals.light[:, ON_TIME] > 0).any()
        for number in self._candidates()[: 1 if waiting else None]:
            if self._shows(totals, self._sequence.frames[number], skip):
                self._accept(number, totals, partial, skip, findings)
                return True, number
        if partial or waiting or self._lingering:
            return False, None

        what = "" if self._failed else self._explain(totals, skip)
        if not self._failed and self._is_let_off(totals, skip, findings):
            self._last_difference = what
            return False, None
        findings.report("frame-mismatch", totals.start, what)
        self._failed = True
        return True, None

    def finish(self, time: int, findings: Findings) -> None:
        unseen = self._sequence.unseen
        if self._failed or not unseen or (self._may_skip and self.expected - 1 not in unseen):
            return
        last = "the last " if min(unseen) == self.expected - len(unseen) else ""
        what = f"The run ended, and {last}{len(unseen)} of {self.expected} frames had not shown"
        findings.report("frame-mismatch", time, f"{what}. {self._last_difference}" if self._last_difference else what)

    @property
    def _may_jump_in(self) -> bool:
        return self.may_start_anywhere and not self._sequence.has_started

    def _candidates(self) -> list[int]:
        return list(self._sequence.frames) if self._may_jump_in else self._sequence.candidates(may_stay=not self._torn)

    def _shows(self, totals: PeriodTotals, frame: ExpectedFrame, skip: Mask) -> bool:
        return not (wrong_leds(totals, frame, self._slack) & ~skip).any()

    def _accept(self, number: int, totals: PeriodTotals, partial: bool, skip: Mask, findings: Findings) -> None:
        sequence = self._sequence
        if sequence.has_started and number != sequence.showing:
            old, new = sequence.frames[sequence.showing], sequence.frames[number]
            if skip.any() and not old.equals(new) and self._shows(totals, old, skip):
                sequence.doubt()
            elif not (self._torn or partial):
                self._tearing.changed_cleanly(totals, old.levels, new.levels)
            if self._slack and self._shows(totals, old, skip):
                self._lingering.append(old)
        self._advance(number, totals, findings)
        self._torn, self._last_difference = False, ""
        if not (partial or totals.cut) and (what := unevenness(totals)):
            findings.report("uneven-light", totals.start, what)

    def _advance(self, number: int, totals: PeriodTotals, findings: Findings) -> None:
        following = self._sequence.following
        is_in_order = number in (self._sequence.showing, following)
        if not (is_in_order or self._may_skip or self._failed or self._may_jump_in):
            findings.report("frame-mismatch", totals.start, f"Frame {number} showed, and frame {following} had not")
            self._failed = True
        self._sequence.advance(number)

    def _is_let_off(self, totals: PeriodTotals, skip: Mask, findings: Findings) -> bool:
        """For a period that shows no expected frame."""
        return self._is_start_up(totals) or self._changes_frame(totals, skip, findings)

    def _changes_frame(self, totals: PeriodTotals, skip: Mask, findings: Findings) -> bool:
        """Whether one frame ends inside this period, and the next begins. That one counts when its rest has shown."""

        def shows(levels: Floats) -> bool:
            return self._shows(totals, ExpectedFrame(levels), skip)

        sequence = self._sequence
        for old in (sequence.following,) if self._torn else (sequence.showing, sequence.following):
            new = sequence.frames.get(sequence.after(old))
            if new is None:
                continue
            old_levels = sequence.frames[old].levels if old >= 0 else 0 * new.levels
            if self._tearing.explains(totals, old_levels, new.levels, shows):
                self._advance(old, totals, findings)
                self._torn = True
                return True
        return False

    def _is_start_up(self, totals: PeriodTotals) -> bool:
        """Before the first frame, some light may be unknown, and a stray exposure may pass for a bit plane."""
        if self._sequence.has_started:
            return False
        stray = not (totals.synced or totals.ramps) and (not totals.is_whole(self.depth) or bool(unevenness(totals)))
        return stray or bool(np.isnan(totals.light[:, ON_TIME]).any())

    def _explain(self, totals: PeriodTotals, skip: Mask) -> str:
        likeliest = {number: self._sequence.frames[number] for number in self._candidates()[:2]}
        return explain(self.circuit, totals, likeliest, self.depth, self._slack, skip)
