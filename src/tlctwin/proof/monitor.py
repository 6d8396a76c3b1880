"""The rules of a part as a Verilog module that watches its pins."""

from dataclasses import dataclass
from typing import NamedTuple

import jinja2

from tlctwin.models.board.current import full_current
from tlctwin.models.circuit import Circuit
from tlctwin.models.parts import Family
from tlctwin.models.parts.units import format_time
from tlctwin.models.rules.intervals import LATCHING, SWITCHING, Edge, Interval, cascade_interval, intervals

_FRAMES = ("short-frame", "long-frame", "clock-during-latch", "lit-before-write")

# What each family's template in monitors/ decides, beside the timing.
MONITORED: dict[Family, tuple[str, ...]] = {
    "tlc5923": (*_FRAMES, "mode-during-latch", "empty-latch"),
    "tlc5926": (*_FRAMES, "latch-ignored", "mode-switch"),
    "tlc5941": (*_FRAMES, "mode-during-latch", "extra-clock-missing", "dc-bit-lost"),
}
_MARKS = {LATCHING: "latching_edge", SWITCHING: "switching_edge"}


class Timer(NamedTuple):
    name: str
    rule: str
    start: str  # Verilog
    end: str | None  # None where the family's template decides
    at_once: bool  # an end in the very turn of the start breaks the rule
    turn: int  # of the start's pin
    ticks: int  # what the timer starts from
    comment: str


@dataclass(frozen=True)
class Monitor:
    """It samples the pins every `tick` picoseconds. With `strict`, it keeps the limits that only warn, too.

    A wire's delay is some whole ticks and a rest. Within a tick the pins take turns, in the order of their rests.
    """

    circuit: Circuit
    tick: int
    strict: bool = False

    @property
    def rules(self) -> list[str]:
        return [*dict.fromkeys(it.rule for it in self._timers()), *MONITORED[self.circuit.part.family]]

    @property
    def data_rules(self) -> set[str]:
        """The timing rules on the data pin."""
        part = self.circuit.part
        return {it.name for it in intervals(part) if part.pins.data in (it.start.pin, it.end.pin)}

    @staticmethod
    def port(rule: str) -> str:
        return f"fail_{rule.replace('-', '_')}"

    def verilog(self, name: str = "tlctwin_monitor") -> str:
        templates = jinja2.Environment(
            loader=jinja2.PackageLoader(__package__, "monitors"),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        circuit, part = self.circuit, self.circuit.part
        return templates.get_template(f"{part.family}.v.j2").render(
            name=name,
            part=part,
            circuit=circuit,
            widths=self.widths,
            tick=format_time(self.tick),
            outputs={rule: self.port(rule) for rule in self.rules},
            timers=self._timers(),
            lags={pin: delay // self.tick for pin, delay in self._delays.items()},
            turns={pin: self._turn(pin) for pin in self.widths},
            picture_bits=circuit.channels * part.level_bits,
            trim_bits=circuit.channels * (1 if part.trim_per_chip else part.trim_bits),
        )

    @property
    def widths(self) -> dict[str, int]:
        """Of the pins that it watches."""
        pins = self.circuit.part.pins
        return {pin: self.circuit.chains if pin == pins.data else 1 for pin in pins.inputs if pin != pins.trim_select}

    @property
    def _delays(self) -> dict[str, int]:
        """Beyond what all pins have in common."""
        delays = {pin: self.circuit.delay.get(pin, 0) for pin in self.widths}
        return {pin: delay - min(delays.values()) for pin, delay in delays.items()}

    def _rest(self, pin: str) -> int:
        return self._delays[pin] % self.tick

    def _turn(self, pin: str) -> int:
        return sorted(set(map(self._rest, self.widths))).index(self._rest(pin))

    def _timers(self) -> list[Timer]:
        timing, part = self.circuit.timing, self.circuit.part
        limits = dict(timing.limits)
        if full_current(self.circuit) > timing.high_current:
            limits |= timing.high_current_limits
        wanted = [it for it in intervals(part) if self.strict or it.severity == "error"]
        if self.strict:
            limits |= {rule: max(limit, limits[rule]) for rule, limit in timing.advised.items()}
            limits["cascade-margin"] = timing.cascade_period
            wanted += [cascade_interval(part.pins.clock)] * (self.circuit.chips > 1)
        swapped = [self._timer(it.backwards, 1, "_swapped") for it in wanted if it.is_one_sided and self.circuit.skew]
        return [self._timer(it, limits[it.name]) for it in wanted] + swapped

    def _timer(self, interval: Interval, limit: int, suffix: str = "") -> Timer:
        start, end = interval.start, interval.end
        limit += self.circuit.skew * interval.is_between_pins
        least = limit - limit // 1000 * interval.is_period  # a frequency has 0.1% of grace
        ahead = self._rest(end.pin) - self._rest(start.pin)
        ticks = -(-(least - ahead) // self.tick)  # between the two edges at the controller
        return Timer(
            name=interval.name.replace("-", "_")
            + "_low" * (interval.severity != "error" and not interval.is_period)
            + suffix,
            rule=interval.name,
            start=_happened(start),
            end=None if interval.by_model else _happened(end),
            at_once=interval.is_between_pins and not ahead,
            turn=self._turn(start.pin),
            ticks=max(ticks - (ahead <= 0), 0),
            comment=f"{format_time(limit)} from when {start.pin} {start.verb} to when {end.pin} {end.verb}",
        )


def _happened(edge: Edge) -> str:
    if edge.mark:
        return _MARKS[edge.mark]
    guard = f" && {'!' * (not edge.guard[1])}{edge.guard[0]}_was" if edge.guard else ""
    return f"{edge.pin}_{edge.verb}{guard}"
