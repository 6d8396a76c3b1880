"""The way into the models: feed it a trace, and it gives the result."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .board import power
from .board.current import full_currents
from .board.extremes import Extremes
from .board.limits import limits_passed
from .board.loads import CHARGE_SET, CHARGE_SUNK, HEAT, ON_TIME, Loads
from .chips.chip import Chip
from .chips.context import Context
from .chips.dispatcher import Dispatcher
from .chips.latch_log import LatchLog
from .chips.prediction import Prediction, at_the_controller
from .chips.tlc5923 import Tlc5923
from .chips.tlc5926 import Tlc5926
from .chips.tlc5941 import Tlc5941
from .circuit import Circuit, Fault
from .errors import InputError
from .light.heat import SteadyPower
from .light.integrator import Integrator, PeriodTotals
from .light.live import LiveScoreboard, Showing
from .light.liveness import Liveness
from .light.pictures import Pictures
from .light.scoreboard import Scoreboard
from .light.trim import TrimCheck
from .parts import Family
from .read_back.data_out import DataOutCheck
from .read_back.error_pin import ErrorPinCheck
from .result import PICTURE_REGISTERS, Finding, Floats, Latch, Period, ReadBack, Register, Result, Values
from .rules.clock_phase import ClockPhase
from .rules.coverage import points
from .rules.findings import Findings, by_severity
from .rules.framing import Framing, SerialFrame
from .rules.timing import TimingChecks
from .trace import HIGH, LOW, ROW, SYNC, Trace
from .trace.chunking import Splicer
from .trace.delays import Delays

Start = Literal["power-on", "running"]

CHIPS: dict[Family, Callable[[Context], Chip]] = {"tlc5923": Tlc5923, "tlc5926": Tlc5926, "tlc5941": Tlc5941}

# Once glibc has freed a block this large, it keeps the memory of each chunk for the next, which spares the page faults.
np.empty(30 << 20, np.uint8)


class Twin:
    """The chips and LEDs of one display. The result is the same however the trace is cut into chunks.

    `resolution` is the picoseconds between the samples of a capture. `trim` is the dot correction or gain that must be
    written, and `tied` has the pins that no signal drives. `recorded` has the chips' outputs to hold against the model,
    each with the wires that the trace has of it; those in `guessed` were only found by name.
    """

    def __init__(
        self,
        circuit: Circuit,
        *,
        start: Start = "power-on",
        resolution: int = 0,
        scoreboard: Scoreboard | None = None,
        on_latch: Callable[[Latch], None] | None = None,
        on_period: Callable[[Period], None] | None = None,
        trim: ArrayLike | None = None,
        tied: Collection[str] = (),
        on_frame: Callable[[SerialFrame], None] | None = None,
        recorded: Mapping[str, Collection[int]] | None = None,
        guessed: Collection[str] = (),
    ) -> None:
        if start not in ("power-on", "running"):
            raise InputError(f"A trace cannot start at '{start}'. Choose power-on or running.")
        self.circuit, pins = circuit, circuit.part.pins
        self._scoreboard, self._on_latch, self._on_period = scoreboard, on_latch, on_period
        if scoreboard:
            scoreboard.may_start_anywhere = start == "running"
        wires = dict.fromkeys((*pins.inputs, SYNC), 1) | {pins.data: circuit.chains}
        wires |= {ROW: circuit.scan.pins} if circuit.scan.pins else {}
        recorded = recorded or {}
        wires |= {pin: circuit.chains if pin == pins.data_out else 1 for pin in recorded}
        delays = {pin: delay for pin, delay in circuit.delay.items() if pin not in pins.outputs}
        self._delays = Delays(delays | {SYNC: delays.get(pins.blank, 0)})
        self._splicer = Splicer(wires, (*pins.outputs, ROW), pins.pulls)
        if pins.trim_select:
            self._splicer.start_at(pins.trim_select, HIGH)
        self._findings = Findings(circuit.part, self._splicer, recorded)
        self._timing = TimingChecks(circuit, resolution, self._findings)
        self._loads = Loads(circuit)
        findings, running = self._findings, start == "running"
        self._framing = Framing(circuit, running, findings, on_frame)
        self._clock_phase = ClockPhase(pins, findings)
        self._integrator = Integrator(
            circuit, self._loads, findings, scoreboard.depth if scoreboard else 12, self._period_ended
        )
        self._trim = None if trim is None else TrimCheck(circuit, trim, findings)
        self._data_out = self._error_pin = None
        if chains := recorded.get(pins.data_out):
            self._data_out = DataOutCheck(circuit, chains, pins.data_out in guessed, resolution, findings)
        if pins.error in recorded:
            self._error_pin = ErrorPinCheck(circuit, pins.error in guessed, findings)
        self._context = Context(
            circuit=circuit,
            running=running,
            splicer=self._splicer,
            findings=findings,
            timing=self._timing,
            framing=self._framing,
            loads=self._loads,
            integrator=self._integrator,
            on_latch=self._latched,
            on_trim=self._trim.written if self._trim else lambda *_: None,
            recorded=self._data_out,
            awaits_frame=lambda: isinstance(self._scoreboard, LiveScoreboard) and not self._scoreboard.matched,
        )
        self._chip = CHIPS[circuit.part.family](self._context)
        self._dispatcher = Dispatcher(self._chip)
        self._liveness = Liveness(circuit, self._integrator, findings, bool(scoreboard and scoreboard.depth > 1), tied)
        self._power = SteadyPower(circuit)
        self._latches = LatchLog(circuit.chains)
        self._pictures = Pictures(circuit)
        self._latched_unknown_trim = False
        self._last_period: PeriodTotals | None = None
        self._result: Result | None = None

    @property
    def now(self) -> int:
        return self._splicer.window.end

    @property
    def registers(self) -> dict[Register, Values]:
        """Each is `[chain][channel]`, or `[chain][chip]` for `config`; -1 is unknown."""
        held = self._chip.registers
        return {held.level_name: held.levels.copy(), held.trim_name: held.trim.copy()}

    def feed(self, trace: Trace) -> None:
        """Changes at the very end of the chunk take effect with the next one."""
        if self._result:
            raise InputError("This twin has given its result. Make a new one for another trace.")
        window = self._splicer.push(self._delays.push(trace))
        self._dispatcher.run(window)
        self._timing.run(window)
        self._clock_phase.run(window)
        if self._error_pin:
            self._error_pin.run(window)

    def inject(self, fault: Fault) -> None:
        """From its start, or from now if that has passed."""
        self.circuit.validate(fault)
        if fault.end is None or fault.end > self.now:
            fault = replace(fault, start=max(fault.start, self.now))
            self.circuit = replace(self.circuit, faults=(*self.circuit.faults, fault))
            self._loads.schedule(fault)

    def attach(self, scoreboard: Scoreboard) -> None:
        """Compare the light with frames from now on."""
        self._scoreboard, self._integrator.most_planes = scoreboard, scoreboard.depth

    def showing(self, depth: int) -> Showing | None:
        """The latest whole picture, which may be known before its period has ended."""
        pictures = self.unjudged(depth) or self._with_breaks(_if_whole(self._last_period, depth))
        return pictures[-1] if pictures else None

    def unjudged(self, depth: int) -> list[Showing]:
        """The whole pictures that the scoreboard has not heard of yet, in order."""
        stage, pictures = self._chip.stage, _if_whole(self._integrator.open_period(), depth)
        if depth == self.circuit.part.level_bits == self.circuit.scan.rows == 1 and stage.blank == LOW:
            pictures.append(Showing(self.now, 0, stage.levels.ravel().astype(np.intp)))
        return self._with_breaks(pictures)

    def _with_breaks(self, pictures: list[Showing]) -> list[Showing]:
        return [it._replace(cut_off=np.resize(self._loads.cut_off, it.levels.shape)) for it in pictures]

    def note(self, rule: str, time: int, what: str) -> None:
        """A finding of the feed's own, such as `cut-off`."""
        self._findings.report(rule, time, what.removesuffix("."))

    def predict(self) -> Prediction:
        prediction = self._chip.predict(self.now)
        if not self.circuit.delay:
            return prediction
        return at_the_controller(prediction, self.circuit, self._delays, self._splicer.window)

    def result(self) -> Result:
        """Ends the run."""
        self._result = self._result or self._finish()
        return self._result

    def _latched(self, time: int, register: Register, values: Values) -> None:
        self._latches.append(time, register, values)
        if register in PICTURE_REGISTERS:
            self._liveness.latched(time, values)
        else:
            self._latched_unknown_trim |= bool((values < 0).any())
        if self._on_latch:
            self._on_latch(Latch(time, register, values.copy()))

    def _period_ended(self, totals: PeriodTotals) -> None:
        self._pictures.count(totals, self._context.running or self._chip.registers.has_picture)
        self._liveness.shown(totals)
        self._last_period = totals
        shows, frame, cut_off = True, None, self._loads.excused(totals.start, totals.end)
        if self._trim:
            self._trim.shown(totals, cut_off)
        if self._scoreboard:
            unjudged = cut_off | self._trim.switched_off if self._trim else cut_off
            shows, frame = self._scoreboard.judge(totals, unjudged, self._findings)
        self._power.add(totals, is_ordinary=shows)
        if shows:
            self._pictures.add(totals, frame)
        if self._on_period:
            self._on_period(self._pictures.picture(totals, frame))

    def _finish(self) -> Result:
        duration, board = self.now + self._delays.longest, self._scoreboard
        self.feed(Trace({}, duration + 1))
        self._chip.finish(duration)
        self._framing.finish(duration)
        self._clock_phase.finish()
        if self._framing.saw_frame:
            self._liveness.finish(duration, enabled=self._chip.stage.blank != HIGH)
        if self._trim:
            self._trim.finish(duration, self._loads.excused(duration, duration), self._liveness.was_lit)
        if board:
            board.finish(duration, self._findings)
            if self._latched_unknown_trim or not board.matched:  # so the X was not just an unwritten frame
                self._findings.promote("unknown-level", "note", "error")
        total = self._integrator.total
        heat = self._power.watts(duration, total[HEAT])
        watts = power.dissipation(self.circuit, heat)
        junctions = power.junction(self.circuit, watts)
        read_back = self._data_out.finish() if self._data_out else None
        if self._error_pin:
            self._error_pin.finish(self._data_out.log.first_fault if self._data_out else None)
        return Result(
            circuit=self.circuit,
            duration=duration,
            findings=by_severity([*self._findings.all(), *self._limits_passed(heat)]),
            margins=self._timing.margins,
            latches=self._latches,
            on_time=total[ON_TIME],
            mean_current=total[CHARGE_SUNK] / max(duration, 1),
            dissipation=watts,
            junction=junctions,
            pictures=self._pictures.pictures,
            periods=self._pictures.periods,
            refresh_hz=self._pictures.refresh_hz,
            frames_matched=board.matched if board else None,
            frames_expected=board.expected if board else None,
            ghosting=self._pictures.ghosting,
            coverage={name: int(self._context.coverage[name]) for name in points(self.circuit.part)},
            not_checked=self._not_checked(junctions, read_back),
            tolerated_skew=self._timing.tolerated_skew,
            read_back=read_back,
        )

    def _limits_passed(self, heat: Floats) -> list[Finding]:
        """At the currents that were in use, and at the worst of whatever ranges the board gives."""
        circuit, total = self.circuit, self._integrator.total
        while_lit = total[CHARGE_SET] / np.where(total[ON_TIME] > 0, total[ON_TIME], np.nan)
        amperes = np.fmax(self._loads.set, while_lit)
        extremes = Extremes.of(circuit, np.where(np.isnan(amperes), full_currents(circuit), amperes), tolerances=False)
        if at_worst := bool(circuit.v_led_range or circuit.ambient_range or circuit.outputs.forward_spread.any()):
            held, volts = power.operating_point(
                circuit.part.analog, power.spare_voltage(circuit), extremes.set, circuit.outputs.resistor
            )
            heat = heat * extremes.heat / np.maximum(held * extremes.set * volts, power.ROUNDING)
        junctions = power.junction(circuit, power.dissipation(circuit, heat), circuit.ambients[1])
        return limits_passed(
            circuit, junctions, extremes, reads_status=self._chip.was_asked_for_shorts, at_worst=at_worst
        )

    def _not_checked(self, junctions: Floats, read_back: ReadBack | None) -> list[str]:
        board = self._scoreboard
        checked = {
            "picture": bool(board and board.expected),
            "trim": bool((board and board.judges_current) or (self._trim and self._trim.has_judged)),
            "light": self._liveness.was_lit,
            "heat": not np.isnan(junctions).any(),
            "read-back": read_back is None or read_back.compared > 0,
        }
        return [name for name, done in checked.items() if not done] + self._timing.unmeasured


def _if_whole(totals: PeriodTotals | None, depth: int) -> list[Showing]:
    return [Showing.of(totals)] if totals and totals.is_whole(1 if totals.ramps else depth) else []
