"""The geometry of a finding's timing diagram. The page's template draws it."""

import math
from dataclasses import dataclass

import numpy as np

from tlctwin.models.parts.units import format_time
from tlctwin.models.result import Finding
from tlctwin.models.trace import HIGH, LOW, UNKNOWN, Trace, Wave

WIDTH = 760
LANE = 20  # from low to high
MOST_EDGES = 250  # of one wire; more would blur into a band


@dataclass(frozen=True)
class Lane:
    name: str
    path: str  # SVG, with y from 0 (high) to LANE (low)
    high: list[tuple[float, float]]  # x and width
    unknown: list[tuple[float, float]]
    busy: tuple[float, float] | None = None  # where the edges are too many to draw


@dataclass(frozen=True)
class Diagram:
    lanes: list[Lane]
    ticks: list[tuple[float, str]]
    origin: str  # the time at the tick 0
    start: float  # the x of the first edge, or of the moment
    end: float | None  # of the second edge
    limit: float | None  # where the second edge was due


def diagram(finding: Finding) -> Diagram | None:
    excerpt = finding.excerpt or Trace({}, 0)
    waves = [(pin, wire) for pin, wires in excerpt.pins.items() for wire in wires if len(wire.times)]
    if not waves:
        return None
    origin, second_edge = finding.span or (finding.time, None)
    first = min(min(int(wave.times[0]) for _, wave in waves), origin)
    last = max(excerpt.end, second_edge or origin, first + 1)
    if second_edge is not None and (reach := max(second_edge - origin, finding.limit or 0)):
        first, last = max(first, origin - 3 * reach), min(last, origin + 4 * reach)
    right = max(last, origin + (finding.limit or 0) * 5 // 4 if finding.span else last, first + 1)
    scale = WIDTH / (right - first)

    def x(time: int) -> float:
        return round((time - first) * scale, 1)

    step = _round_step((right - first) / 7)
    offsets = range(-((origin - first) // step) * step, right - origin + 1, step)
    return Diagram(
        lanes=[_lane(name, wave, first, last, scale) for name, wave in waves],
        ticks=[(x(origin + offset), format_time(offset) if offset else "0") for offset in offsets],
        origin=format_time(origin, digits=12),
        start=x(origin),
        end=None if second_edge is None else x(second_edge),
        limit=x(origin + finding.limit) if finding.span and finding.limit else None,
    )


def _round_step(least: float) -> int:
    decade = 10 ** max(math.floor(math.log10(least)), 0)
    return int(next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least))


def _lane(name: str, wave: Wave, first: int, last: int, scale: float) -> Lane:
    begin = max(int(np.searchsorted(wave.times, first, "right")) - 1, 0)
    stop = max(int(np.searchsorted(wave.times, last, "right")), begin)
    xs = ((np.append(wave.times[begin:stop], last) - first).clip(0) * scale).round(1).tolist()
    if stop - begin > MOST_EDGES:
        return Lane(name, "", [], [], busy=(xs[0], xs[-1] - xs[0]))
    stretches: dict[int, list[tuple[float, float]]] = {LOW: [], HIGH: [], UNKNOWN: []}
    path, pen = "", "M"
    for left, right, level in zip(xs, xs[1:], wave.levels[begin:stop].tolist(), strict=False):
        stretches[level].append((left, round(right - left, 1)))
        if level != UNKNOWN:
            path += f"{pen}{left} {0 if level == HIGH else LANE}H{right}"
        pen = "M" if level == UNKNOWN else "L"
    return Lane(name, path, stretches[HIGH], stretches[UNKNOWN])
