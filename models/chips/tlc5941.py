"""The TLC5941: 12-bit PWM and 6-bit dot correction behind one shift register of 192 stages."""

import numpy as np

from ..parts import OUTPUTS
from ..rules.framing import ClockLog, SerialFrame
from ..trace import HIGH, LOW, UNKNOWN, Levels, Times
from ..trace.edges import Window
from .chip import Model
from .context import Context
from .lod import OpenDetector
from .prediction import Prediction
from .pwm import CYCLE, PwmCounter
from .shift import by_chip, unknown_bits, values

_STAGES = 192
_TRIM_STAGES = 96  # the half nearest SOUT
_STATUS_BITS = 120  # LOD, TEF, 7 undefined bits and the dot correction (8.3.7)


class Tlc5941(Model):
    level_register = "grayscale"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.closes_before_clock = True
        self.forget_shifted()
        self._counter = PwmCounter(self.outputs, self.findings)
        self._detector = OpenDetector(context, self.outputs)
        self._trim_bits = self._register[:, :_TRIM_STAGES]
        self._status: Levels | None = None  # what the next clock will load
        self._loaded_in: int | None = None  # the level of MODE at that clock
        self._clocks = {LOW: ClockLog(), HIGH: ClockLog()}  # since the last latch, by the level of MODE
        self._opened: dict[int, int] = {}  # when this XLAT pulse began to write, by the level of MODE
        self._trim_is_latest = False
        self._owes_extra_clock: int | None = None  # the time of the latch that needs it

    def forget_shifted(self) -> None:
        self._register = unknown_bits(self.circuit.chips, _STAGES, self.circuit.chains)

    def run(self, window: Window) -> None:
        self._counter.follow(window["GSCLK"])
        super().run(window)
        if self.blank != HIGH:
            self._counter.advance(window.end, self.levels)
        if len(rises := window["XLAT"].rises) and len(early := rises[window["SCLK"].settled(rises) == HIGH]):
            what = "XLAT rose while SCLK was still high; the TLC5941 wants it to fall 10 ns before (datasheet 6.3)"
            self.findings.report("tsu1", int(early[0]), what, severity="warning", count=len(early))

    def finish(self, time: int) -> None:
        if self._opened:
            self._close(time)
        super().finish(time)

    # The shift register.

    def _path(self, register: Levels) -> Levels:
        """The stages that the data passes through, [stage][chain]."""
        return (register[:, :_TRIM_STAGES] if self.mode == HIGH else register).reshape(-1, self.circuit.chains)

    @property
    def serial(self) -> Levels:
        return self._path(self._register)

    def _shifted(self, register: Levels, data: Levels) -> Levels:
        moved = self.shift(self._path(register), data).reshape(self.circuit.chips, -1, self.circuit.chains)
        return np.concatenate((moved, register[:, _TRIM_STAGES:]), axis=1) if self.mode == HIGH else moved

    def _after_one_clock(self, data: Levels) -> Levels:
        """The first clock after a grayscale latch shifts, then loads the status over the far 120 stages."""
        register = self._shifted(self._register, data)
        if self._status is None:
            return register
        register = np.concatenate((self._status, register[:, _STATUS_BITS:]), axis=1)
        if self.mode == HIGH:
            register[-1, _TRIM_STAGES - 1] = UNKNOWN  # the bit just sent collides with the status
        return register

    def clock(self, times: Times, data: Levels) -> None:
        if self.mode == UNKNOWN:
            self.report_unknown_mode(times, "SCLK")
            self.forget_shifted()
            self._status = None
            return
        self._clocks[self.mode].add(times, data)
        if self._status is not None:
            self._register, data = self._after_one_clock(data[:1]), data[1:]
            self._status, self._loaded_in = None, self.mode
        self._register = self._shifted(self._register, data)
        if self.latch == HIGH:
            self.findings.report("clock-during-latch", int(times[0]), "SCLK rose while XLAT was high")
            self._pass_through(int(times[0]))

    # The latches.

    def latch_changed(self, time: int, old: int) -> None:
        if self.latch != HIGH:
            if self._opened:
                self._close(time)
        elif self.mode == UNKNOWN:
            self.report_unknown_mode(np.array([time]), "XLAT")
            self.forget_latched(time)
        elif old == LOW:
            self._pass_through(time)

    def mode_changed(self, time: int, old: int) -> None:
        super().mode_changed(time, old)
        if self._opened and self.mode != UNKNOWN:
            self._pass_through(time)

    def forget_latched(self, time: int) -> None:
        super().forget_latched(time)
        if self.mode != LOW:
            self._trim_bits = unknown_bits(*self._trim_bits.shape)

    def _pass_through(self, time: int) -> None:
        self._opened.setdefault(self.mode, time)
        if self.mode == HIGH:
            self._trim_bits = self._register[:, :_TRIM_STAGES]
            self.write_trim(time, values(self.serial, self.circuit.part.trim_bits))
            return
        levels = values(self.serial, self.circuit.part.level_bits)
        self.settle(time)
        if self.blank == LOW and self._counter.running and ((levels != self.levels) & (self.levels >= 0)).any():
            what = f"XLAT changed the grayscale values at count {self._counter.count} of the cycle"
            self.findings.report("latch-while-lit", time, what)
        self.write_levels(time, levels)

    def _close(self, time: int) -> None:
        mode, opened = next(iter(self._opened.items()))
        if any(log.count for log in self._clocks.values()):
            self._judge_frame(opened, mode)
        for mode, opened in self._opened.items():
            self.list_latch(opened, trim=mode == HIGH)
            if mode == LOW:
                self._capture_status(time)
                self._owes_extra_clock = opened if self._trim_is_latest else self._owes_extra_clock
            self._trim_is_latest = mode == HIGH
        self._opened, self._clocks, self._loaded_in = {}, {LOW: ClockLog(), HIGH: ClockLog()}, None

    def _judge_frame(self, time: int, mode: int) -> None:
        part, loaded = self.circuit.part, self._loaded_in == mode
        frame = SerialFrame(
            time,
            "dot_correction" if mode == HIGH else "grayscale",
            self._clocks[mode],
            part.trim_bits if mode == HIGH else part.level_bits,
            spare=int(loaded or self.framing.may_be_partial),  # a capture may begin before a 193rd clock
            other_mode=self._clocks[LOW if mode == HIGH else HIGH].count,
            holds_status=loaded,
        )
        self.judge_frame(frame)
        clocks, length = frame.clocks.count, frame.stages * self.circuit.chips
        if loaded and mode == HIGH and clocks <= length:
            what = "The first clock after a grayscale latch loaded the status over the first dot-correction bit"
            what += " (deduced from field reports)"
            self.findings.report("dc-bit-lost", time, what)
        elif loaded and clocks == length and self._owes_extra_clock is not None:
            what = "No 193rd clock followed the first grayscale latch after dot correction"
            self.findings.report("extra-clock-missing", self._owes_extra_clock, what)
        self.coverage["extra-clock"] += self._loaded_in is not None and not (loaded and clocks <= length)
        self._owes_extra_clock = None

    def _capture_status(self, time: int) -> None:
        self.settle(time)
        self._status = status = unknown_bits(self.circuit.chips, _STATUS_BITS, self.circuit.chains)
        status[:, :OUTPUTS] = by_chip(self._detector.capture(time, self.blank))
        status[:, OUTPUTS] = by_chip(self.loads.hot.view(np.uint8)).any(axis=1)
        status[:, -_TRIM_STAGES:] = self._trim_bits

    # The light.

    def enable(self, time: int, certain: bool) -> None:
        clock = self.window["GSCLK"]
        if not clock.all_known and clock.driven_at < time and clock.settled(np.array([time]))[0] == UNKNOWN:
            self.report_unknown("GSCLK", time, " while BLANK was low")
            certain = False
        self._counter.restart(time, certain)

    def settle(self, time: int) -> None:
        if self.blank != HIGH:
            self._counter.advance(time, self.levels)
            self.outputs.settle(time)

    def levels_changed(self, time: int) -> None:
        self._counter.make_unknown(self.outputs.lit & (self.levels < 0))

    def end_exposure(self, time: int) -> None:
        counter = self._counter
        self.integrator.end(time, counter.first_rise + self.outputs.loss, counter.ramp(time))

    def disable(self, time: int, cut: bool = False) -> None:
        self.settle(time)
        if (count := self._counter.count) and not cut:
            self._judge_clipping(time, count)
            self.coverage["full-cycle" if count >= CYCLE - 1 else "short-cycle"] += 1
            self.coverage["level-zero"] += bool((self.levels == 0).any())
            self.coverage["level-full"] += bool(self.levels.max() == CYCLE - 1)
        super().disable(time, cut)

    def _judge_clipping(self, time: int, count: int) -> None:
        clipped = self.levels[self.outputs.lit & (self.outputs.on > 0) & (self.levels > count)]
        if len(clipped):
            # Where the rest of the picture fits the short cycle, one channel beyond it is just the brightest.
            alone = len(clipped) == 1 and ((self.levels > 0) & (self.levels <= count)).any()
            what = f"BLANK ended the cycle after {count} GSCLK rises, with a channel set to {clipped.max()}"
            self.findings.report("pwm-clipped", time, what, severity="note" if alone else "warning")

    def predict(self, now: int) -> Prediction:
        upcoming, detector = self._path(self._after_one_clock(self.unsent_bit)), self._detector
        rises = self._counter.rises_until_change(self.levels, self.loads.reads_open) if self.blank == LOW else None
        return self.predict_from(upcoming, detector.wake_on, detector.error_changes(now), pwm=rises)
