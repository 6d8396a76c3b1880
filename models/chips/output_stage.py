"""From the latched levels to light, under BLANK and the row pins."""

from abc import ABC, abstractmethod

import numpy as np

from ..parts.units import format_time, us
from ..result import Floats, Values
from ..trace import HIGH, LOW, ROW, UNKNOWN
from ..trace.edges import NEVER
from .context import Context
from .pulses import Pulses

_ON = np.array([0, 1, np.nan])  # by level, where -1 is unknown
_FIRST_RESET_CLOCK = 1 * us  # at the latest


class OutputStage(ABC):
    """An exposure is a stretch of time in which the outputs are enabled, for one row and one bit plane."""

    def __init__(self, context: Context) -> None:
        circuit = context.circuit
        self.context, self.integrator = context, context.integrator
        self.pulses = Pulses(circuit, context.integrator)
        self.levels: Values = np.full((circuit.chains, circuit.channels), -1, np.int16)
        self.blank = HIGH  # until it is first driven: the datasheets ask for a pull-up
        self.enabled_at = 0
        self.was_enabled = False  # and has been disabled since
        self._unknown_since: int | None = None  # lit from unknown registers

    @abstractmethod
    def _enable(self, time: int, certain: bool) -> None:
        """BLANK left high. It is not `certain` when it went to X, or came from there."""

    @abstractmethod
    def _levels_changed(self, time: int) -> None:
        """While the outputs are enabled."""

    @abstractmethod
    def _end_exposure(self, time: int) -> None: ...

    def begin_window(self) -> None:  # noqa: B027 (only a stage with a clock of its own needs these two)
        pass

    def end_window(self) -> None:  # noqa: B027
        pass

    def settle(self, time: int) -> None:
        """Hand the light so far to the integrator, before something changes."""
        if self.blank != HIGH:
            self.pulses.settle(time)

    def set_levels(self, time: int, levels: Values) -> None:
        self.settle(time)
        self.levels = levels
        if self.blank != HIGH:
            self._levels_changed(time)
            self._watch_unknown(time)

    def set_current(self, time: int, amperes: Floats) -> None:
        self.settle(time)
        self.context.loads.set_current(amperes)
        self._watch_unknown(time)

    def set_blank(self, time: int, level: int) -> int | None:
        """If this ends an exposure that lit unknown registers, it returns since when."""
        lit_unknown = None
        if self.blank != HIGH:
            self._disable(time, cut=False)
            # A simulator with no X starts the pin at 0, until the first clock of a synchronous reset.
            before_reset = self._unknown_since == 0 and time <= _FIRST_RESET_CLOCK
            lit_unknown, self._unknown_since = None if before_reset else self._unknown_since, None
        old, self.blank = self.blank, level
        if level != HIGH:
            self.enabled_at = time
            self.integrator.begin(time)
            self._enable(time, certain=UNKNOWN not in (old, level))
            self._watch_unknown(time)
        return lit_unknown

    def next_exposure(self, time: int) -> None:
        if self.blank != HIGH:
            self.settle(time)
            self._end_exposure(time)
            self.integrator.begin(time)

    def change_row(self, time: int) -> None:
        context, lines = self.context, self.context.window.lines[ROW]
        levels = [int(line.settled(np.array([time]))[0]) for line in lines]
        if any(level == UNKNOWN and line.driven_at < time for level, line in zip(levels, lines, strict=True)):
            context.report_unknown("A row pin", time)
        selected = self.integrator.rows.decode(levels)
        if selected == self.integrator.rows.selected:
            return
        self.next_exposure(time)
        sinking, ends = self.pulses.sinking(time)
        if sinking.any():
            what = f"The row changed while {sinking.sum()} outputs were sinking"
            late = f", {format_time(ends.max() - time)} too early" if ends.max() < NEVER else ""
            context.findings.report("row-change-while-lit", time, what + late)
        blanked_for = max(time - int(ends.max()), 0) if self.blank == HIGH else 0
        tail = np.where(ends < NEVER, ends - time, ends - NEVER) * sinking
        self.integrator.change_row(selected, self.blank != HIGH, tail, blanked_for)
        if selected:
            context.loads.select_row(time, selected[0])
        context.coverage["row-scan"] += 1

    def finish(self, time: int) -> None:
        if self.blank != HIGH:
            self.integrator.expect_cut()
            self._disable(time, cut=True)
            self.report_lit_unknown(self._unknown_since)
        self.integrator.finish(cut=self.blank != HIGH)

    def report_lit_unknown(self, time: int | None) -> None:
        if time is not None:
            blank = self.context.circuit.part.pins.blank
            what = f"{blank} enabled the outputs while a register that sets them was unknown"
            self.context.findings.report("lit-before-write", time, what)

    def _disable(self, time: int, cut: bool) -> None:
        """`cut` says that it is the end of the trace, and no edge of BLANK."""
        self.pulses.stop(time)
        self._end_exposure(time)
        self.was_enabled = True
        self.context.coverage["light"] += 1

    def _watch_unknown(self, time: int) -> None:
        if self._unknown_since is not None or self.blank != LOW or self.context.running:
            return
        loads, levels = self.context.loads, self.levels
        if loads.has_unknown or levels.min() < 0:
            unknown_level = (levels < 0) & (loads.set != 0)
            unknown_current = (levels != 0) & np.isnan(loads.set)
            if (unknown_level | unknown_current).any():
                self._unknown_since = time


class OnOffStage(OutputStage):
    """An output whose level is 1 sinks for as long as the outputs are enabled."""

    def _enable(self, time: int, certain: bool) -> None:
        self.pulses.start(time, self._pattern())

    def _levels_changed(self, time: int) -> None:
        self.pulses.change(time, self._pattern())

    def _end_exposure(self, time: int) -> None:
        self.integrator.end(time, self.enabled_at + self.pulses.loss)

    def _pattern(self) -> Floats:
        on: Floats = _ON.take(self.levels)
        return on if self.blank == LOW else np.where(on == 0, 0, np.nan)
