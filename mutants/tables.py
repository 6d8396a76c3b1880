"""Mutations of the models' numbers and tables. They are few enough to try them all. Each needs a process of its own."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import cast, get_args

from tlctwin.models.light import comparison, liveness
from tlctwin.models.parts import PARTS, Corner, Delay, Family, Timing
from tlctwin.models.parts.units import ns
from tlctwin.models.rules.intervals import INTERVALS, Edge, Interval

from .forks import Mutation
from .sources import edits_of

_OTHER_VERBS = {"rose": ("fell", "changed"), "fell": ("rose", "changed"), "changed": ("rose", "fell")}
_TOLERANCES = {
    comparison: ("_ROW_SPREAD", "_CURRENT_ROUNDING"),
    liveness: ("FLICKER_HZ", "_STEADY", "_FAR_LONGER", "_LEAST_WAIT"),
}


def times() -> Iterator[Mutation]:
    """Every time in the datasheet tables, 1 ns either way. A table that several parts share is moved once."""
    columns = {f"{part.name} at {vcc} V": part.timing(vcc) for part in PARTS.values() for vcc in (3.3, 5.5)}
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


def analog() -> Iterator[Mutation]:
    """Every voltage, current, resistance and temperature of every part, 1% larger."""
    for part in PARTS.values():
        for field in fields(part.analog):
            for place, moved in _one_number_moved(getattr(part.analog, field.name)):
                move = partial(object.__setattr__, part.analog, field.name, moved)
                yield Mutation(f"{part.name}: {field.name}{place} +1%", move)


def _one_number_moved(value: object) -> Iterator[tuple[str, object]]:
    """Copies of a number, or of a tuple or table of them, each with the index of the number that differs."""
    match value:
        case bool():
            pass
        case int() | float():
            yield "", value * 1.01 or 0.001
        case tuple():
            for index, item in enumerate(value):
                for place, moved in _one_number_moved(item):
                    yield f"[{index}]{place}", (*value[:index], moved, *value[index + 1 :])
        case Mapping():
            for key, item in value.items():
                for place, moved in _one_number_moved(item):
                    yield f"[{key}]{place}", {**value, key: moved}


def tolerances() -> Iterator[Mutation]:
    """Each named tolerance 10% either way, and every source mutant of the scoreboard's comparison."""
    for module, names in _TOLERANCES.items():
        for name, percent in product(names, (-10, 10)):
            move = partial(setattr, module, name, getattr(module, name) * (1 + percent / 100))
            yield Mutation(f"{module.__name__}: {name} {percent:+}%", move)
    yield from (edit.mutation() for edit in edits_of(comparison.__name__, Path(comparison.__file__).resolve()))


def edges() -> Iterator[Mutation]:
    """Each end of each timing rule on another edge, or under another condition."""
    for family, intervals in INTERVALS.items():
        for index, interval in enumerate(intervals):
            for end in () if interval.by_model else ("start", "end"):  # the model's own pairing has no table to mutate
                edge = getattr(interval, end)
                for other in _other_edges(edge, interval):
                    title = f"{family}: {interval.name} {end}s when {_describe(other)}, not {_describe(edge)}"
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


def _describe(edge: Edge) -> str:
    guard = f" with {edge.guard[0]} at {edge.guard[1]}" if edge.guard else ""
    return edge.mark or f"{edge.pin} {edge.verb}{guard}"


def _swap(family: Family, index: int, interval: Interval) -> None:
    intervals = INTERVALS[family]
    INTERVALS[family] = (*intervals[:index], interval, *intervals[index + 1 :])


TABLES = {"times": times, "analog": analog, "tolerances": tolerances, "edges": edges}
