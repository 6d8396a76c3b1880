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
    is_same_pin: bool
    ticks: int
    comment: str


@dataclass(frozen=True)
class Monitor:
    """It samples the pins every `tick` picoseconds. With `strict`, it keeps the limits that only warn, too."""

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
            picture_bits=circuit.channels * part.level_bits,
            trim_bits=circuit.channels * (1 if part.trim_per_chip else part.trim_bits),
        )

    @property
    def widths(self) -> dict[str, int]:
        """Of the pins that it watches."""
        pins = self.circuit.part.pins
        return {pin: self.circuit.chains if pin == pins.data else 1 for pin in pins.inputs if pin != pins.trim_select}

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
        return [self._timer(it, limits[it.name]) for it in wanted]

    def _timer(self, interval: Interval, limit: int) -> Timer:
        start, end = interval.start, interval.end
        least = limit - limit // 1000 * interval.is_period  # a frequency has 0.1% of grace
        return Timer(
            name=interval.name.replace("-", "_") + "_low" * (interval.severity != "error" and not interval.is_period),
            rule=interval.name,
            start=_happened(start),
            end=None if interval.by_model else _happened(end),
            is_same_pin=start.pin == end.pin,
            ticks=-(-least // self.tick),
            comment=f"{format_time(limit)} from when {start.pin} {start.verb} to when {end.pin} {end.verb}",
        )


def _happened(edge: Edge) -> str:
    if edge.mark:
        return _MARKS[edge.mark]
    guard = f" && {'!' * (not edge.guard[1])}{edge.guard[0]}_was" if edge.guard else ""
    return f"{edge.pin}_{edge.verb}{guard}"
