"""What all the chips share: the walk through a window, from one change of a control pin to the next.

Between two such changes the shift clock only shifts, so a whole run of clocks is one step.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .circuit import Circuit
from .current import currents
from .edges import NEVER, NO_TIMES, Window, merged
from .findings import Findings, spoken
from .forecast import Forecast, pulled_low
from .framing import Framing
from .light import Lightmeter
from .loads import Loads, Mask
from .outputs import Outputs
from .result import Floats, Register
from .shift import Values, shifted, unknown_bits
from .timing import TimingChecks
from .trace import HIGH, LOW, ROW, SYNC, UNKNOWN, Levels, Times

# The order of changes at one instant. The shift clock comes first, since it samples the levels from before.
_LATCH_LOW, _FAULT, _BLANK_HIGH, _CLOCK_LOST, _MODE, _ROW, _SYNC, _LATCH_OTHER, _BLANK_OTHER = range(9)
_ON = np.array([0, 1, np.nan])  # by register value, where -1 is unknown


@dataclass(frozen=True)
class Context:
    """The model's surroundings."""

    circuit: Circuit
    running: bool  # the trace does not begin at power-on
    findings: Findings
    timing: TimingChecks
    loads: Loads
    meter: Lightmeter
    on_latch: Callable[[int, Register, Values], None]


class Model(ABC):
    """All the chips of a display. The handling of light here is that of the on/off chips."""

    level_register: ClassVar[Register] = "on_off"
    trim_register: ClassVar[Register] = "dot_correction"

    def __init__(self, context: Context) -> None:
        self.context, self.circuit, self.findings = context, context.circuit, context.findings
        self.loads, self.meter, self.pins = context.loads, context.meter, context.circuit.part.pins
        self.outputs = Outputs(self.circuit, self.meter)
        self.framing = Framing(self.circuit, context.running, self.findings)
        self.coverage: Counter[str] = Counter()
        self.levels: Values = np.full((self.circuit.chains, self.circuit.channels), -1, np.int16)
        self.trim: Values = self.levels
        self.latch = self.mode = UNKNOWN
        self.blank = HIGH  # until it is first driven: the datasheets ask for a pull-up
        self.enabled_at = 0
        self.data_out_moved = -NEVER
        self.closes_before_clock = False  # a level latch that closes as the clock rises keeps the old data
        self._unknown_since: int | None = None  # lit from unknown registers

    # What a family supplies.

    @abstractmethod
    def clock(self, times: Times, data: Levels) -> None:
        """A run of clock rises, with the control pins still."""

    @abstractmethod
    def latch_changed(self, time: int, old: int) -> None: ...

    def mode_changed(self, time: int, old: int) -> None:
        if self.latch == HIGH and UNKNOWN not in (old, self.mode):
            self.findings.report("mode-during-latch", time, "MODE changed while XLAT was high")

    @abstractmethod
    def forget_shifted(self) -> None: ...

    @abstractmethod
    def forecast(self, now: int) -> Forecast: ...

    # The walk.

    def run(self, window: Window) -> None:
        self.window = window
        rises = window[self.pins.clock].rises
        data = self._sample(window, rises)
        handlers = {
            _LATCH_LOW: self._latch,
            _FAULT: self._fault,
            _BLANK_HIGH: self._blank,
            _CLOCK_LOST: self._clock_lost,
            _MODE: self._mode,
            _ROW: self._row,
            _SYNC: self._sync,
            _LATCH_OTHER: self._latch,
            _BLANK_OTHER: self._blank,
        }
        done = 0
        for time, kind, level, clocks in self._events(window, rises):
            if clocks > done:
                clocks -= kind == _LATCH_LOW and self.closes_before_clock and int(rises[clocks - 1]) == time
                if clocks > done:
                    self._clock(rises[done:clocks], data[done:clocks])
                    done = clocks
            handlers[kind](time, level)
        if done < len(rises):
            self._clock(rises[done:], data[done:])

    def finish(self, time: int) -> None:
        if self.blank != HIGH:
            self.disable(time, cut=True)
        self.meter.finish(cut=self.blank != HIGH)
        self.framing.finish(time)

    def _sample(self, window: Window, rises: Times) -> Levels:
        lines = window.lines[self.pins.data]
        data = np.stack([line.sampled(rises) for line in lines], axis=1)
        if not all(line.all_known for line in lines):
            driven = rises[:, None] > [line.driven_at for line in lines]
            if len(bad := rises[((data == UNKNOWN) & driven).any(axis=1)]):
                self.report_unknown(self.pins.data, int(bad[0]), f" when {self.pins.clock} rose", len(bad))
        return data

    def _events(self, window: Window, rises: Times) -> Iterator[tuple[int, int, int, int]]:
        """Each with its time, kind, new level, and the number of clock rises up to and at it."""
        latch, blank, clock = window[self.pins.latch], window[self.pins.blank], window[self.pins.clock]
        rows = [line.times for line in window.lines.get(ROW, ())]
        groups: list[tuple[Times, int | Times, int | Levels]] = [
            (latch.times, np.where(latch.levels == LOW, _LATCH_LOW, _LATCH_OTHER), latch.levels),
            (blank.times, np.where(blank.levels == HIGH, _BLANK_HIGH, _BLANK_OTHER), blank.levels),
            (NO_TIMES if clock.all_known else clock.times[clock.levels == UNKNOWN], _CLOCK_LOST, 0),
            (merged(rows) if rows else NO_TIMES, _ROW, 0),
            (window[SYNC].rises, _SYNC, 0),
            (np.array([time for time in self.loads.changes if time < window.end], np.int64), _FAULT, 0),
        ]
        if self.pins.mode:
            groups.append((window[self.pins.mode].times, _MODE, window[self.pins.mode].levels))
        events = np.empty((4, sum(len(times) for times, _, _ in groups)), np.int64)
        start = 0
        for times, kinds, levels in groups:
            if len(times):
                group = events[:, start : start + len(times)]
                group[0], group[1], group[2] = times, kinds, levels
                start += len(times)
        events = events[:, np.lexsort((events[1], events[0]))]
        events[3] = rises.searchsorted(events[0], "right")
        return zip(*events.tolist(), strict=True)

    def _clock(self, times: Times, data: Levels) -> None:
        if self.blank == LOW:
            self.coverage["shift-while-lit"] += len(times)
        if self.latch == HIGH:  # an open latch passes on every step
            for at in range(len(times)):
                self.clock(times[at : at + 1], data[at : at + 1])
        else:
            self.clock(times, data)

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
            self.meter.begin(time)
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
        self.meter.sync()

    def _row(self, time: int, _: int) -> None:
        lines, rows = self.window.lines[ROW], self.meter.rows
        levels = [int(line.settled(np.array([time]))[0]) for line in lines]
        if any(level == UNKNOWN and line.driven_at < time for level, line in zip(levels, lines, strict=True)):
            self.report_unknown("A row pin", time)
        if (selected := rows.decode(levels)) == rows.selected:
            return
        self.next_exposure(time)
        starts, ends = self.outputs.sinking()
        if sinking := int(((starts < time) & (time < ends)).sum()):
            what = f"The row changed while {sinking} outputs were sinking"
            late = f", {spoken(ends.max() - time)} too early" if ends.max() < NEVER else ""
            self.findings.report("row-change-while-lit", time, what + late)
        rows.select(selected, max(time - int(ends.max(initial=0)), 0) if self.blank == HIGH else 0)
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
        if self._unknown_since is not None:
            self.lit_unknown(self._unknown_since, cut)
            self._unknown_since = None

    def settle(self, time: int) -> None:
        if self.blank != HIGH:
            self.outputs.settle(time)

    def end_exposure(self, time: int) -> None:
        self.meter.end(time, self.enabled_at + self.outputs.loss)

    def next_exposure(self, time: int) -> None:
        if self.blank != HIGH:
            self.settle(time)
            self.end_exposure(time)
            self.meter.begin(time)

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

    def list_latch(self, time: int, trim: bool) -> None:
        if trim:
            self.context.on_latch(time, self.trim_register, self.trim)
            self.coverage["gain" if self.trim_register == "config" else "dot-correction"] += 1
        else:
            self.context.on_latch(time, self.level_register, self.levels)
            self.coverage["picture"] += 1
            self.coverage["cascade"] += self.circuit.chips > 1

    def report_unknown(self, pin: str, time: int, when: str = "", count: int = 1) -> None:
        self.findings.report("unknown-level", time, f"{pin} was X or Z{when}", count=count)

    def report_unknown_mode(self, times: Times, pin: str) -> None:
        if self.window["MODE"].driven_at < times[0]:
            self.report_unknown("MODE", int(times[0]), f" when {pin} rose", len(times))

    # The way back.

    @property
    def reads_open(self) -> Mask:
        """With no row selected, every LED is out of the circuit."""
        return self.loads.reads_open if self.meter.rows.selected else np.ones_like(self.loads.reads_open)

    def open_flags(self, time: int) -> Levels:
        """LOD as XLAT captures it, [chain][channel]: high where an output is lit and open."""
        outputs = self.outputs
        if self.blank == HIGH or not (lit := outputs.lit).any():
            return np.zeros(outputs.on.shape, np.uint8)
        early = lit & (time - outputs.since < self.circuit.timing.status_valid)
        flags = (lit & self.reads_open).astype(np.uint8)
        flags[early | (flags == HIGH) & np.isnan(outputs.on)] = UNKNOWN
        if early.any():
            waited, needed = (
                spoken(time - np.broadcast_to(outputs.since, lit.shape)[early].max()),
                self.circuit.timing.status_valid,
            )
            what = f"XLAT captured LOD {waited} after the outputs turned on; it is valid after {spoken(needed)}"
            self.findings.report("status-too-early", time, what)
        else:
            self.coverage["status"] += 1
            self.coverage["status-open"] += bool((flags == HIGH).any())
            self.coverage["status-hot"] += bool(self.loads.hot.any())
        return flags

    def error_changes(self, now: int) -> list[tuple[int, int]]:
        """XERR: low for heat, and for an open LED once it has been on for the detection time."""
        if self.loads.hot.any():
            return [(now, LOW)]
        starts, ends = self.outputs.sinking(self.reads_open)
        return pulled_low(now, starts + self.circuit.timing.detection, ends, NEVER)

    def error_pins(self) -> set[str]:
        """The pins that can move XERR, beyond the latch."""
        rows = {ROW} if self.circuit.scan.rows > 1 and self.loads.reads_open.any() else set()
        return {self.pins.blank, *rows} if self.loads.reads_open.any() else rows

    def forecast_from(
        self,
        now: int,
        register: Levels,
        upcoming: Levels,
        wake_on: set[str],
        *,
        wake_after_pwm: int | None = None,
        wake_at: int | None = None,
    ) -> Forecast:
        """`upcoming` is the register after the next clock. Its last stage has a bit that is not sent yet."""
        chips = self.circuit.chips
        bits, now_out = upcoming[: max(len(upcoming) - 1, 1)].copy(), register[0].copy()
        for chain, chip in self.loads.breaks:
            bits[(chips - 1 - chip) * len(register) // chips :, chain] = LOW
            now_out[chain] = LOW if chip == chips - 1 else now_out[chain]
        delay = self.circuit.timing.data_out.at(self.circuit.corner)
        error = self.error_changes(now) if self.pins.error else []
        wake_at = min((time for time in (wake_at, self.loads.next_change) if time is not None), default=None)
        data_out = [(max(self.data_out_moved + delay, 0), now_out)]
        return Forecast(data_out, bits, delay, error, frozenset(wake_on), wake_after_pwm, wake_at)

    def unknown_clock(self) -> Levels:
        return unknown_bits(1, self.circuit.chains)
