"""Mutations of the models' times and rules. Each changes the imported package, so it needs a process of its own."""

import re
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from functools import partial
from typing import NamedTuple, cast, get_args

from tlctwin.models.parts import PARTS, Corner, Delay, Family, Timing
from tlctwin.models.parts.units import ns
from tlctwin.models.result import Result
from tlctwin.models.rules import PROTOCOL_RULES
from tlctwin.models.rules.intervals import INTERVALS, Edge, Interval
from tlctwin.models.twin import Twin

_OTHER_VERBS = {"rose": ("fell", "changed"), "fell": ("rose", "changed"), "changed": ("rose", "fell")}
OF_THE_BENCH = {"design-assertion", "time-out", "fault-missed", "false-fault"}  # no model reports these
_OTHER_SEVERITY = {"error": "warning", "warning": "note", "note": "warning"}


class Mutation(NamedTuple):
    name: str
    apply: Callable[[], None]


def times() -> Iterator[Mutation]:
    """Every time in the datasheet tables, 1 ns either way. A table that several parts share is moved once."""
    columns = {f"{part.name} at {vcc} V": part.timing(vcc) for part in PARTS.values() for vcc in (3.3, 5)}
    moved: set[int] = set()
    for column, timing in columns.items():
        for table, moves in (timing.limits, _limit_moves), (timing, _field_moves):
            if id(table) not in moved:
                moved.add(id(table))
                for what, move in moves(timing):
                    yield from (Mutation(f"{column}: {what} {by:+} ns", partial(move, by * ns)) for by in (-1, 1))


def _limit_moves(timing: Timing) -> Iterator[tuple[str, Callable[[int], None]]]:
    def move(rule: str, by: int) -> None:
        cast(dict[str, int], timing.limits)[rule] += by

    return ((rule, partial(move, rule)) for rule in timing.limits)


def _field_moves(timing: Timing) -> Iterator[tuple[str, Callable[[int], None]]]:
    def move(name: str, corner: str | None, by: int) -> None:
        old = getattr(timing, name)
        object.__setattr__(timing, name, replace(old, **{corner: getattr(old, corner) + by}) if corner else old + by)

    for name in (field.name for field in fields(timing)):
        if isinstance(getattr(timing, name), int):
            yield name, partial(move, name, None)
        elif isinstance(getattr(timing, name), Delay):
            yield from ((f"{corner} {name}", partial(move, name, corner)) for corner in get_args(Corner))


def rules() -> Iterator[Mutation]:
    """Each rule silenced, and told at another severity: a timing rule on one family, any other at one severity."""
    targets: list[tuple[str, str, Family | None]] = [
        (name, "error", family)
        for family, intervals in INTERVALS.items()
        for name in dict.fromkeys(interval.name for interval in intervals)
    ]
    for rule in (rule for rule in PROTOCOL_RULES if rule.name not in OF_THE_BENCH):
        severities = dict.fromkeys([rule.severity, *re.findall(r"\b(error|warning|note)\b", rule.summary)])
        targets += [(rule.name, severity, None) for severity in severities]
    for name, severity, family in targets:
        for new in None, _OTHER_SEVERITY[severity]:
            title = f"{family or 'any chip'}: the {severity} {name} is {f'a {new}' if new else 'off'}"
            yield Mutation(title, partial(_retell, name, severity, family, new))


def _retell(rule: str, severity: str, family: Family | None, new: str | None) -> None:
    sound = Twin.result

    def result(twin: Twin) -> Result:
        told = sound(twin)
        if family not in (None, twin.circuit.part.family):
            return told
        findings = [replace(f, severity=new) if (f.rule, f.severity) == (rule, severity) else f for f in told.findings]  # type: ignore[arg-type]
        return replace(told, findings=[finding for finding in findings if finding.severity])

    Twin.result = result  # type: ignore[method-assign, assignment]


def edges() -> Iterator[Mutation]:
    """Each end of each timing rule on another edge, or under another condition."""
    for family, intervals in INTERVALS.items():
        for index, interval in enumerate(intervals):
            for end in () if interval.by_model else ("start", "end"):  # the model's own pairing has no table to mutate
                edge = getattr(interval, end)
                for other in _other_edges(edge, interval):
                    title = f"{family}: {interval.name} {end}s when {_spoken(other)}, not {_spoken(edge)}"
                    mutant = replace(interval, start=other) if end == "start" else replace(interval, end=other)
                    yield Mutation(title, partial(_swap, family, index, mutant))


def _other_edges(edge: Edge, interval: Interval) -> Iterator[Edge]:
    if edge.mark:
        yield replace(edge, mark=None)
        return
    is_width = interval.start.pin == interval.end.pin and not interval.is_period
    for verb in _OTHER_VERBS[edge.verb]:
        if not (is_width and verb == "changed"):  # a pin's edges alternate, so that is the same rule
            yield replace(edge, verb=verb)  # type: ignore[arg-type]
    if edge.guard:
        pin, level = edge.guard
        yield from (replace(edge, guard=None), edge.when(pin, 1 - level))


def _spoken(edge: Edge) -> str:
    guard = f" with {edge.guard[0]} at {edge.guard[1]}" if edge.guard else ""
    return edge.mark or f"{edge.pin} {edge.verb}{guard}"


def _swap(family: Family, index: int, interval: Interval) -> None:
    intervals = INTERVALS[family]
    INTERVALS[family] = (*intervals[:index], interval, *intervals[index + 1 :])


GROUPS = {"times": times, "rules": rules, "edges": edges}
