"""The report as one HTML page that needs nothing else. Its size is bounded, however long the trace."""

import base64
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from tlctwin.display.layout import Layout
from tlctwin.models.parts import Part
from tlctwin.models.parts.units import format_time
from tlctwin.models.result import Latch, Result
from tlctwin.models.rules.coverage import points
from tlctwin.models.rules.intervals import cascade_interval, intervals
from tlctwin.support.files import write_text
from tlctwin.support.units import counted, format_quantity

from . import board, diagram, scene, wording
from .console import printable

MOST_PICTURES = 500
MOST_PICTURE_PIXELS = 400_000
MOST_LATCHES = 200
MOST_LATCH_VALUES = 60_000
MOST_CHIPS = 96  # rows of a table

_KINDS = list(scene.MARK_COLOURS)


def write_html(path: Path, result: Result, layout: Layout, subject: str, notes: Sequence[str] = ()) -> None:
    page = environment().get_template("result.html")
    write_text(
        path,
        page.render(
            result=result,
            subject=subject,
            notes=notes,
            wording=wording,
            drawing=diagram,
            intervals=_intervals(result.circuit.part),
            points=points(result.circuit.part),
            pictures=_pictures(result, layout),
            latches=_latches(result.latches, result.circuit.part.outputs),
            chips=_chips(result),
            board=board.sentences(result.circuit),
        ),
    )


def environment() -> jinja2.Environment:
    """The templates in page/. Whatever they are given stays text."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "page"),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(time=format_time, quantity=format_quantity, counted=counted)
    return templates


def _intervals(part: Part) -> dict[str, str]:
    """What each timing rule measures, such as `SCLK↑ to XLAT↑`."""
    signs = {"rose": "↑", "fell": "↓", "changed": " change"}
    return {
        rule.name: " to ".join(edge.pin + signs[edge.verb] for edge in (rule.start, rule.end))
        for rule in (*intervals(part), cascade_interval(part.pins.clock))
    }


def _pictures(result: Result, layout: Layout) -> dict[str, Any] | None:
    """The pictures one below the other in a PNG, and the marks on them as bits in another."""
    pictures = scene.thinned(result.pictures, min(MOST_PICTURES, MOST_PICTURE_PIXELS // (layout.width * layout.height)))
    if not pictures:
        return None
    marks = np.zeros((len(pictures), layout.height, layout.width), np.uint8)
    for bits, period in zip(marks, pictures, strict=True):
        for mark in scene.marks(period, layout, result.circuit):
            bits[mark.pixels] |= 1 << _KINDS.index(mark.kind)
    present = int(np.bitwise_or.reduce(marks, axis=None))
    return {
        "width": layout.width,
        "height": layout.height,
        "light": _png(np.concatenate([scene.on_screen(scene.light(period, layout)) for period in pictures])),
        "marks": _png(np.concatenate(marks)),
        "kinds": [
            {"bit": 1 << bit, "name": kind, "colour": scene.MARK_COLOURS[kind]}
            for bit, kind in enumerate(_KINDS)
            if present >> bit & 1
        ],
        "captions": [format_time(p.start) + ("" if p.frame is None else f", frame {p.frame}") for p in pictures],
        "first": next((index for index, period in enumerate(pictures) if (period.brightness > 0).any()), 0),
    }


def _png(pixels: NDArray[np.uint8]) -> str:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG")
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def _latches(latches: Sequence[Latch], outputs: int) -> list[dict[str, Any]]:
    """The first and the last, each with as many of its chips as there is room for."""
    if not latches:
        return []
    size = min(latches[0].values.size, outputs * MOST_CHIPS)
    room = min(MOST_LATCHES, MOST_LATCH_VALUES // size)
    numbers = range(len(latches)) if len(latches) <= room else [*range(room * 3 // 4), *range(-room // 4, 0)]
    return [_latch(number % len(latches), latches[number % len(latches)], outputs) for number in numbers]


def _latch(number: int, latch: Latch, outputs: int) -> dict[str, Any]:
    by_chip = latch.values.reshape(len(latch.values), -1, 1 if latch.register == "config" else outputs)
    chains, chips = by_chip.shape[:2]
    lines = [
        (f"chain {chain:<2} " if chains > 1 else "")
        + f"chip {chip:<3}"
        + "".join(f"{value if value >= 0 else '?':>5}" for value in by_chip[chain, chip].tolist())
        for chain, chip in (divmod(index, chips) for index in range(min(chains * chips, MOST_CHIPS)))
    ]
    if chains * chips > MOST_CHIPS:
        lines.append(f"… and {counted(chains * chips - MOST_CHIPS, 'more chip')}; --json has them all")
    return {"number": number, "latch": latch, "table": "\n".join(lines)}


def _chips(result: Result) -> list[dict[str, Any]]:
    """Every chip in order, or of many the hottest."""
    currents = result.mean_current.reshape(-1, result.circuit.part.outputs)
    shares = np.nan_to_num(currents / (np.nan_to_num(currents).max() or 1))
    hottest = np.argsort(-result.junction.ravel(), kind="stable")[:MOST_CHIPS]
    return [
        {
            "chain": index // result.circuit.chips,
            "chip": index % result.circuit.chips,
            "bars": "".join(f"M{6 * n + 3} 17v-{1 + 16 * share:.1f}" for n, share in enumerate(shares[index])),
            "current": currents[index].sum(),
            "power": result.dissipation.flat[index],
            "junction": result.junction.flat[index],
        }
        for index in sorted(hottest.tolist())
    ]
