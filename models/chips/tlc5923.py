"""The TLC5923 and TLC5924: on/off outputs and 7-bit dot correction, each behind its own shift register."""

from ..read_back.status import StatusFormat
from ..rules.framing import ClockLog, SerialFrame
from ..trace import HIGH, LOW, UNKNOWN, Levels, Times
from .chip import Chip
from .context import Context
from .lod import OpenDetector
from .output_stage import OnOffStage
from .prediction import Prediction
from .shift import unknown_bits, values


class Tlc5923(Chip):
    def __init__(self, context: Context) -> None:
        super().__init__(context, OnOffStage(context))
        self._widths = {LOW: 1, HIGH: self.part.trim_bits}  # all three by the level of MODE
        self._clocks = {LOW: ClockLog(), HIGH: ClockLog()}
        self.forget_shifted()
        self._detector = OpenDetector(context, self.stage.pulses)
        self._trim_opened: int | None = None

    def forget_shifted(self) -> None:
        channels, chains = self.circuit.channels, self.circuit.chains
        self._registers = {mode: unknown_bits(channels * width, chains) for mode, width in self._widths.items()}

    def clock(self, times: Times, data: Levels) -> None:
        if self.mode == UNKNOWN:
            self.report_unknown_mode(int(times[0]), "SCLK", len(times))
            self.forget_shifted()
        elif self.ignores_clock:
            what = "SCLK rose while XLAT was high, and the chip ignored that clock"
            self.findings.report("clock-during-latch", int(times[0]), what, severity="warning")
        else:
            self._registers[self.mode] = self.shift(self._registers[self.mode], data)
            self._clocks[self.mode].add(times, data)
            if self.latch == HIGH:
                self.findings.report("clock-during-latch", int(times[0]), "SCLK rose while XLAT was high")
                self._pass_trim(int(times[0]))

    def latch_changed(self, time: int, old: int) -> None:
        if self.latch != HIGH:
            self._close_trim(time)
        elif self.mode == UNKNOWN:
            self.report_unknown_mode(time, "XLAT")
            self.forget_latched(time)
        elif self.mode == HIGH and old == LOW:
            self._pass_trim(time)
        elif old == LOW:
            self._latch_on_off(time)

    def mode_changed(self, time: int, old: int) -> None:
        super().mode_changed(time, old)
        self.closes_before_clock = self.mode == HIGH
        if self.latch == HIGH and self.mode == HIGH and old == LOW:
            self._pass_trim(time)

    def finish(self, time: int) -> None:
        self._close_trim(time)
        super().finish(time)

    def _latch_on_off(self, time: int) -> None:
        """The one edge takes the pattern, and leaves LOD of the pattern before it in the shift register."""
        holds_status = self.registers.has_picture
        if self._clocks[LOW].count:
            frame = SerialFrame(time, "on_off", self._clocks[LOW], self.part.outputs, 1, holds_status=holds_status)
            self.judge_frame(frame)
        elif holds_status:
            self.findings.report("empty-latch", time, "XLAT rose with no clock since the last on/off latch")
        flags = self._detector.capture(time, self.stage.blank)
        if recorded := self.context.recorded:
            layout = StatusFormat(self.part.outputs, "open", HIGH)
            recorded.load(time, self.context.row, layout, self._detector.sensed(flags, self.stage.blank))
        self.stage.next_exposure(time)
        self.registers.write_levels(time, values(self._registers[LOW], 1))
        self.registers.latched(time, trim=False)
        self._registers[LOW], self._clocks[LOW] = flags.T[::-1], ClockLog()

    def _pass_trim(self, time: int) -> None:
        self.registers.write_trim(time, values(self._registers[HIGH], self._widths[HIGH]))
        if self._trim_opened is None:
            self._trim_opened = time

    def _close_trim(self, time: int) -> None:
        if self._trim_opened is not None:
            if self._clocks[HIGH].count:
                outputs, word = self.part.outputs, self.part.trim_bits
                self.judge_frame(SerialFrame(self._trim_opened, "dot_correction", self._clocks[HIGH], outputs, word))
            self.registers.latched(self._trim_opened, trim=True)
            self._trim_opened, self._clocks[HIGH] = None, ClockLog()

    @property
    def serial(self) -> Levels:
        return self._registers[HIGH if self.mode == HIGH else LOW]

    @property
    def only_shifts(self) -> bool:
        return self.mode != UNKNOWN

    @property
    def ignores_clock(self) -> bool:
        return self.latch == HIGH and self.mode == LOW

    @property
    def serial_takes_status(self) -> bool:
        return self.mode != HIGH

    def predict(self, now: int) -> Prediction:
        register, detector, held = self.serial, self._detector, self.ignores_clock
        upcoming = register[:1].repeat(len(register), axis=0) if held else self.shift(register, self.unsent_bit)
        return self.data_out.predict(self.serial, upcoming, detector.wake_on, detector.error_changes(now))
