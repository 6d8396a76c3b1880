"""What all the chips share: the walk through a window, from one change of a control pin to the next.

Between two such changes the shift clock only shifts, so a whole run of clocks is one step.
"""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import ClassVar

import numpy as np

from ..board.current import currents
from ..parts.units import format_time, us
from ..result import Floats, Register
from ..rules.framing import ClockLog, SerialFrame
from ..trace import HIGH, LOW, ROW, UNKNOWN, Levels, Times, events
from ..trace.edges import NEVER, Window
from .context import Context
from .prediction import DataOut, Prediction
from .pulses import Outputs
from .shift import Values, shifted, unknown_bits

_ON = np.array([0, 1, np.nan])  # by register value, where -1 is unknown
_FIRST_RESET_CLOCK = 1 * us  # at the latest


class Model(ABC):
    """All the chips of a display. The handling of light here is that of the on/off chips."""

    level_register: ClassVar[Register] = "on_off"
    trim_register: ClassVar[Register] = "dot_correction"

    def __init__(self, context: Context) -> None:
        self.context, self.circuit, self.findings = context, context.circuit, context.findings
        self.loads, self.integrator, self.pins = context.loads, context.integrator, context.circuit.part.pins
        self.outputs = Outputs(self.circuit, self.integrator)
        self.framing = context.framing
        self.coverage = context.coverage
        self.levels: Values = np.full((self.circuit.chains, self.circuit.channels), -1, np.int16)
        self.trim: Values = self.levels
        self.latch = self.mode = UNKNOWN
        self.blank = HIGH  # until it is first driven: the datasheets ask for a pull-up
        self.enabled_at = 0
        self.closes_before_clock = False  # a level latch that closes as the clock rises keeps the old data
        self._unknown_since: int | None = None  # lit from unknown registers
        self._data_out: DataOut | None = None  # followed from the first prediction on
        self._handlers = {
            events.LATCH_LOW: self._latch,
            events.LATCH_OTHER: self._latch,
            events.BLANK_HIGH: self._blank,
            events.BLANK_OTHER: self._blank,
            events.MODE_CHANGE: self._mode,
            events.ROW_CHANGE: self._row,
            events.SYNC_RISE: self._sync,
            events.CLOCK_LOST: self._clock_lost,
            events.FAULT: self._fault,
        }

    # What a family supplies.

    @abstractmethod
    def clock(self, times: Times, data: Levels) -> None:
        """A run of clock rises, with the control pins still."""

    @abstractmethod
    def latch_changed(self, time: int, old: int) -> None: ...

    def mode_changed(self, time: int, old: int) -> None:
        if self.latch == HIGH and self.mode == UNKNOWN:
            self.report_unknown("MODE", time, " while XLAT was high")
            self.forget_latched(time)
        elif self.latch == HIGH and old != UNKNOWN:
            self.findings.report("mode-during-latch", time, "MODE changed while XLAT was high")

    @abstractmethod
    def forget_shifted(self) -> None: ...

    @property
    @abstractmethod
    def serial(self) -> Levels:
        """The shift register that feeds SOUT now."""

    @abstractmethod
    def predict(self, now: int) -> Prediction: ...

    # The walk.

    def run(self, window: Window) -> None:
        self.window = window
        rises = window[self.pins.clock].rises
        data = self._sample(window, rises)
        done = 0
        for time, kind, level, clocks in events.events(window, self.pins, self.loads.changes):
            if clocks > done:
                clocks -= kind == events.LATCH_LOW and self.closes_before_clock and int(rises[clocks - 1]) == time
                if clocks > done:
                    self._clock(rises[done:clocks], data[done:clocks])
                    done = clocks
            self._handlers[kind](time, level)
            if self._data_out:
                self._data_out.follow(time, self.serial)
        if done < len(rises):
            self._clock(rises[done:], data[done:])
        for pin in filter(None, (self.pins.clock, self.pins.pwm_clock, self.pins.latch)):
            if runts := window.runts.get(pin):
                self.findings.report("runt-pulse", runts[0], f"{pin} pulsed for no time at all", count=len(runts))

    def finish(self, time: int) -> None:
        if self.blank != HIGH:
            self.disable(time, cut=True)
        self.integrator.finish(cut=self.blank != HIGH)
        never_trimmed = self.trim.max() < 0 and self.coverage["picture"] and not self.coverage["dot-correction"]
        if never_trimmed and self.findings.has("lit-before-write", "warning"):
            what = f"{self.pins.blank} enabled the outputs, and dot correction was never written"
            self.findings.reword("lit-before-write", "warning", "warning", what)

    def _sample(self, window: Window, rises: Times) -> Levels:
        lines = window.lines[self.pins.data]
        data = np.stack([line.sampled(rises, window.ranks) for line in lines], axis=1)
        if not all(line.all_known for line in lines):
            driven = rises[:, None] > [line.driven_at for line in lines]
            if len(bad := rises[((data == UNKNOWN) & driven).any(axis=1)]):
                self.report_unknown(self.pins.data, int(bad[0]), f" when {self.pins.clock} rose", len(bad))
        return data

    def _clock(self, times: Times, data: Levels) -> None:
        if self.blank == LOW:
            self.coverage["shift-while-lit"] += len(times)
        if self.latch != HIGH and not self._data_out:
            return self.clock(times, data)
        # An open latch passes on every step, and the last few are still on their way to SOUT.
        out = self._data_out
        first = int(times.searchsorted(times[-1] - out.delay)) if out and self.latch != HIGH else 1
        for start, end in pairwise([0, *range(max(first, 1), len(times) + 1)]):
            self.clock(times[start:end], data[start:end])
            if out:
                out.follow(int(times[end - 1]), self.serial)
        return None

    def _latch(self, time: int, level: int) -> None:
        old, self.latch = self.latch, level
        if level == UNKNOWN:
            self.report_unknown(self.pins.latch, time)
            self.forget_latched(time)
        self.latch_changed(time, old)

    def _mode(self, time: int, level: int) -> None:
        old, self.mode = self.mode, level
        self.mode_changed(time, old)

    def _blank(self, time: int, level: int) -> None:
        if level == UNKNOWN:
            self.report_unknown(self.pins.blank, time)
        if self.blank != HIGH:
            self.disable(time)
        old, self.blank = self.blank, level
        if level != HIGH:
            self.enabled_at = time
            self.integrator.begin(time)
            self.enable(time, certain=UNKNOWN not in (old, level))
            self._watch_unknown(time)
        self.blank_changed(time, old)

    def _clock_lost(self, time: int, _: int) -> None:
        self.report_unknown(self.pins.clock, time)
        self.forget_shifted()

    def _fault(self, time: int, _: int) -> None:
        self.settle(time)
        self.loads.apply_faults(time)
        self.faults_changed()

    def _sync(self, _time: int, _: int) -> None:
        self.integrator.sync()

    def _row(self, time: int, _: int) -> None:
        lines, rows = self.window.lines[ROW], self.integrator.rows
        levels = [int(line.settled(np.array([time]))[0]) for line in lines]
        if any(level == UNKNOWN and line.driven_at < time for level, line in zip(levels, lines, strict=True)):
            self.report_unknown("A row pin", time)
        if (selected := rows.decode(levels)) == rows.selected:
            return
        self.next_exposure(time)
        sinking, ends = self.outputs.sinking(time)
        if sinking.any():
            what = f"The row changed while {sinking.sum()} outputs were sinking"
            late = f", {format_time(ends.max() - time)} too early" if ends.max() < NEVER else ""
            self.findings.report("row-change-while-lit", time, what + late)
        blanked_for = max(time - int(ends.max()), 0) if self.blank == HIGH else 0
        tail = np.where(ends < NEVER, ends - time, ends - NEVER) * sinking
        self.integrator.change_row(selected, self.blank != HIGH, tail, blanked_for)
        self.coverage["row-scan"] += 1

    # Light.

    def pattern(self, certain: bool = True) -> Floats:
        on: Floats = _ON.take(self.levels)
        return on if certain else np.where(on == 0, 0, np.nan)

    def enable(self, time: int, certain: bool) -> None:
        self.outputs.start(time, self.pattern(self.blank == LOW))

    def disable(self, time: int, cut: bool = False) -> None:
        self.outputs.stop(time)
        self.end_exposure(time)
        self.coverage["light"] += 1
        if self._unknown_since is not None and (cut or not self._is_before_reset(time)):
            self.lit_unknown(self._unknown_since, cut)
        self._unknown_since = None

    def _is_before_reset(self, time: int) -> bool:
        """A simulator with no X starts the pin at 0, until the first clock of a synchronous reset."""
        return self._unknown_since == 0 and time <= _FIRST_RESET_CLOCK

    def settle(self, time: int) -> None:
        if self.blank != HIGH:
            self.outputs.settle(time)

    def end_exposure(self, time: int) -> None:
        self.integrator.end(time, self.enabled_at + self.outputs.loss)

    def next_exposure(self, time: int) -> None:
        if self.blank != HIGH:
            self.settle(time)
            self.end_exposure(time)
            self.integrator.begin(time)

    def levels_changed(self, time: int) -> None:
        self.outputs.change(time, self.pattern(self.blank == LOW))

    def blank_changed(self, time: int, old: int) -> None:  # noqa: B027 (only some families care)
        pass

    def faults_changed(self) -> None:  # noqa: B027
        pass

    def _watch_unknown(self, time: int) -> None:
        if self._unknown_since is not None or self.blank != LOW or self.context.running:
            return
        if self.loads.has_unknown or self.levels.min() < 0:
            current = self.loads.set
            if ((self.levels < 0) & (current != 0) | (self.levels != 0) & np.isnan(current)).any():
                self._unknown_since = time

    def lit_unknown(self, time: int, cut: bool) -> None:
        what = f"{self.pins.blank} enabled the outputs while a register that sets them was unknown"
        self.findings.report("lit-before-write", time, what)

    # Registers.

    def shift(self, register: Levels, data: Levels) -> Levels:
        return shifted(register, data, self.circuit.chips, self.loads.breaks)

    @property
    def unsent_bit(self) -> Levels:
        return unknown_bits(1, self.circuit.chains)

    def write_levels(self, time: int, levels: Values) -> None:
        self.settle(time)
        self.levels = levels
        if self.blank != HIGH:
            self.levels_changed(time)
            self._watch_unknown(time)

    def write_trim(self, time: int, trim: Values) -> None:
        if not np.array_equal(trim, self.trim):
            self.settle(time)
            self.coverage["trim-while-running"] += self.coverage["light"] > 0 and self.trim.min() >= 0
            self.trim = trim
            self.loads.set_current(currents(self.circuit, trim))
            self._watch_unknown(time)

    def forget_latched(self, time: int) -> None:
        """Forget whichever registers the latch pin could write now."""
        if self.mode != HIGH:
            self.write_levels(time, np.full_like(self.levels, -1))
        if self.mode != LOW:
            self.write_trim(time, np.full_like(self.trim, -1))

    def judge_frame(self, frame: SerialFrame) -> None:
        self.framing.judge(frame)
        self.judge_data_driven(frame.clocks, frame.stages * self.circuit.chips)

    def judge_data_driven(self, clocks: ClockLog, length: int) -> None:
        """A pin may be X until it is first driven, but not in the last `length` bits, which are latched."""
        driven_at = max(line.driven_at for line in self.window.lines[self.pins.data])
        if clocks.count and clocks.first <= driven_at and (first := int(clocks.times[-length:][0])) <= driven_at:
            what = f"{self.pins.data} had never been driven when {self.pins.clock} rose, and those bits were latched"
            self.findings.report("unknown-level", first, what)

    def list_latch(self, time: int, trim: bool) -> None:
        self.framing.may_be_partial = False
        if trim:
            self.context.on_latch(time, self.trim_register, self.trim)
            self.coverage["gain" if self.trim_register == "config" else "dot-correction"] += 1
        else:
            if not self.coverage["picture"]:
                self.integrator.end_period()  # the light so far was no row or bit plane of a picture
            self.context.on_latch(time, self.level_register, self.levels)
            self.coverage["picture"] += 1
            self.coverage["cascade"] += self.circuit.chips > 1

    def report_unknown(self, pin: str, time: int, when: str = "", count: int = 1) -> None:
        self.findings.report("unknown-level", time, f"{pin} was X or Z{when}", count=count)

    def report_unknown_mode(self, times: Times, pin: str) -> None:
        if self.window["MODE"].driven_at < times[0]:
            self.report_unknown("MODE", int(times[0]), f" when {pin} rose", len(times))

    # The way back.

    def predict_from(
        self,
        upcoming: Levels,
        wake_on: set[str],
        error: list[tuple[int, int]],
        *,
        clocks: int | None = None,
        pwm: int | None = None,
        at: int | None = None,
    ) -> Prediction:
        """`upcoming` is `serial` after the next clock. Unless `clocks` says otherwise, it only shifts from there."""
        if not self._data_out:
            self._data_out = DataOut(self.circuit, self.loads)
            self._data_out.follow(-self._data_out.delay, self.serial)
        out = self._data_out
        bits = out.due(upcoming)[: clocks or len(upcoming) - 1]  # the last stage holds a bit not sent yet
        at = min((time for time in (at, self.loads.next_change) if time is not None), default=None)
        return Prediction(out.changes, bits, out.delay, error, frozenset(wake_on), pwm, at)
