"""A plan as one HTML page, with the safe area of each supply and the wiring of the pixels."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from tlctwin.display.pixel_map import NO_LED
from tlctwin.models.parts.units import mA
from tlctwin.report import board, wording
from tlctwin.report.html import environment
from tlctwin.support.files import write_text

from . import summary
from .answers import Plan
from .worst_case import Supply

MOST_ACROSS, MOST_DOWN = 96, 48  # pixels of the wiring
_WIDTH, _HEIGHT = 400, 220  # of a plot, without its axes
_CURRENTS = 40  # points up each edge of a safe area


def write_page(path: Path, plan: Plan, passed: bool) -> None:
    page = environment().get_template("plan.html")
    write_text(
        path,
        page.render(
            plan=plan,
            passed=passed,
            wording=wording,
            board=board.sentences(plan.circuit),
            tables={
                "Typical": list(summary.typical(plan)),
                "At the worst corner": list(summary.at_the_worst_corner(plan)),
            },
            areas=[_safe_area(plan, it) for it in plan.worst.supplies if _current(plan, it)],
            width=_WIDTH,
            height=_HEIGHT,
            cells=_cells(plan),
        ),
    )


def _current(plan: Plan, supply: Supply) -> float:
    return float(plan.worst.sizing.everywhere.set[supply.group.outputs].max())


def _safe_area(plan: Plan, supply: Supply) -> dict[str, Any]:
    """Supply across, and the current of its strongest output up."""
    analog, current = plan.circuit.part.analog, _current(plan, supply)
    lowest, highest = analog.current_range_at(plan.circuit.vcc)
    top = max(min(highest, 3 * current), current) * 1.1
    currents = np.linspace(max(lowest, top / 100), min(highest, top), _CURRENTS)
    windows = [plan.worst.sizing.supply(supply.group.outputs, it / current) for it in currents]
    right = 1.1 * max(supply.most, supply.window.least, min(analog.led_supply_max, 2.5 * supply.most), 1)

    def point(volts: float, amperes: float) -> str:
        return f"{min(volts / right, 1) * _WIDTH:.1f},{(1 - amperes / top) * _HEIGHT:.1f}"

    def region(mosts: list[float]) -> str:
        rows = [(w.least, most, it) for w, most, it in zip(windows, mosts, currents, strict=True) if w.least <= most]
        return " ".join(
            [*(point(least, it) for least, _, it in rows), *(point(most, it) for _, most, it in rows[::-1])]
        )

    return {
        "name": "The LED supply" if supply.group.name == "all" else f"The supply of {supply.group.name}",
        "safe": region([it.most for it in windows]),
        "honest": region([min(it.most, it.most_for_shorts or 0) for it in windows]),
        "rig": f"{point(supply.least, current)} {point(supply.most, current)}",
        "is_inside": supply.window.least <= supply.least and supply.most <= supply.window.most and current <= highest,
        "across": [(it / right * _WIDTH, f"{it:g}") for it in _ticks(right)],
        "up": [((1 - it * mA / top) * _HEIGHT, f"{it:g}") for it in _ticks(top / mA)],
    }


def _ticks(most: float) -> list[float]:
    decade = 10 ** math.floor(math.log10(most / 4))
    step = next(decade * it for it in (1, 2, 5, 10) if most / (decade * it) <= 9)
    return [n * step for n in range(int(most / step) + 1)]


def _cells(plan: Plan) -> list[list[dict[str, Any] | None]]:
    """[y][x]: a label for each colour, and a hue for the chip of the first."""
    circuit, outputs = plan.circuit, plan.circuit.part.outputs

    def cell(leds: list[int]) -> dict[str, Any] | None:
        shape = circuit.scan.rows, circuit.chains, circuit.channels
        places = {
            colour: tuple(map(int, np.unravel_index(it, shape))) for colour, it in enumerate(leds) if it != NO_LED
        }
        if not places:
            return None
        row, chain, channel = next(iter(places.values()))
        labels = {
            colour: f"{chain}:" * (circuit.chains > 1) + f"{channel // outputs}.{channel % outputs}"
            for colour, (_, chain, channel) in places.items()
        }
        names = "\n".join(circuit.led_name(chain, channel, row) for row, chain, channel in places.values())
        return {
            "labels": labels,
            "title": names,
            "hue": (chain * circuit.chips + channel // outputs) * 137 % 360,
            "row": row,
        }

    return [list(map(cell, line)) for line in plan.layout.leds[:MOST_DOWN, :MOST_ACROSS].tolist()]
