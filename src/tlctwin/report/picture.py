"""A PNG or a GIF of the LEDs, drawn from the models' light."""

from collections.abc import Sequence
from itertools import dropwhile, pairwise
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from tlctwin.display.layout import Layout
from tlctwin.models.circuit import Circuit
from tlctwin.models.parts.units import second
from tlctwin.models.result import Period, Result
from tlctwin.support.files import atomic

from . import scene
from .glow import BOARD, BORDER, Painter
from .palette import Palette

MAX_GIF_POINTS = 40_000_000  # in all frames; a longer pictures is thinned
SHORTEST_FRAME = 0.02  # seconds; browsers slow down anything shorter
USUAL_FRAME = 0.1
LEGEND_LINE = 18


def write_picture(path: Path, result: Result, layout: Layout, durations: Sequence[float] = ()) -> None:
    """A `.gif` plays the pictures, at the expected frames' `durations`. A PNG shows the last picture with light."""
    pictures = list(dropwhile(_is_prelude, result.pictures)) or [*result.pictures[-1:]] or [_darkness(result)]
    with atomic(path) as temporary:
        if path.suffix.lower() == ".gif":
            _write_gif(temporary, pictures, layout, result.circuit, durations)
        else:
            last = next((period for period in reversed(pictures) if period.brightness.any()), pictures[-1])
            Camera(layout, result.circuit, [last]).shoot(last).save(temporary, "PNG")


class Camera:
    """Pictures of one size, with rings around faulty LEDs and a legend for every ring in the pictures."""

    def __init__(self, layout: Layout, circuit: Circuit, pictures: Sequence[Period]) -> None:
        self.layout, self.circuit, self.painter = layout, circuit, Painter(layout)
        self.kinds = list(
            dict.fromkeys(mark.kind for period in pictures for mark in scene.marks(period, layout, circuit))
        )

    def shoot(self, period: Period) -> Image.Image:
        image = Image.fromarray(self.painter.paint(scene.light(period, self.layout)).round().astype(np.uint8))
        if not self.kinds:
            return image
        pitch = self.painter.pitch
        for mark in scene.marks(period, self.layout, self.circuit):
            ring = _ring(pitch)
            for y, x in (np.argwhere(mark.pixels) + BORDER).tolist():
                image.paste(scene.MARK_COLOURS[mark.kind], (x * pitch, y * pitch), ring)
        return self._with_legend(image)

    def _with_legend(self, image: Image.Image) -> Image.Image:
        font = ImageFont.load_default(13)
        margin = min(self.painter.pitch, 24)
        places, x, y = [], margin, image.height
        for kind in self.kinds:
            length = LEGEND_LINE + round(font.getlength(kind))
            if x > margin and x + length > image.width:
                x, y = margin, y + LEGEND_LINE
            places.append((x, y))
            x += length + LEGEND_LINE
        page = Image.new("RGB", (max(image.width, 128), y + LEGEND_LINE + 8), BOARD)
        page.paste(image)
        for kind, (x, y) in zip(self.kinds, places, strict=True):
            page.paste(scene.MARK_COLOURS[kind], (x, y + 2), _ring(13))
            ImageDraw.Draw(page).text((x + LEGEND_LINE, y), kind, "#c9ced8", font)
        return page


def _ring(size: int) -> Image.Image:
    """A smooth mask."""
    across = np.arange(size) + 0.5 - size / 2
    thickness = max(size / 12, 1.2)
    from_line = np.abs(np.hypot(across, across[:, None]) - (size - thickness) / 2)
    return Image.fromarray((255 * (thickness / 2 + 0.5 - from_line).clip(0, 1)).astype(np.uint8))


def _is_prelude(period: Period) -> bool:
    """Darkness before the first frame would blink in a loop."""
    return period.frame is None and not period.brightness.any()


def _darkness(result: Result) -> Period:
    dark = np.zeros((result.circuit.scan.rows, result.circuit.chains, result.circuit.channels))
    return Period(0, result.duration, dark, dark, dark, 0)


def _write_gif(
    path: Path, pictures: list[Period], layout: Layout, circuit: Circuit, durations: Sequence[float]
) -> None:
    camera = Camera(layout, circuit, pictures)
    width, height = camera.shoot(pictures[0]).size
    pictures = scene.thinned(pictures, MAX_GIF_POINTS // (width * height))
    exact = [BOARD, *(ImageColor.getrgb(scene.MARK_COLOURS[kind]) for kind in camera.kinds)]
    palette = Palette(map(camera.shoot, scene.thinned(pictures, 16)), exact)
    first, *rest = (palette.apply(camera.shoot(period)) for period in pictures)
    milliseconds = _milliseconds(pictures, durations)
    duration = milliseconds if rest else milliseconds[0]
    first.save(path, "GIF", save_all=True, append_images=rest, duration=duration, loop=0, optimize=False)


def _milliseconds(pictures: list[Period], durations: Sequence[float]) -> list[int]:
    """How long each picture shows: as its frames did in the input, or as it did in the trace if an eye can follow."""
    seconds = []
    for period, following in pairwise([*pictures, pictures[-1]]):
        if period.frame is not None and period.frame < len(durations):
            seconds.append(sum(durations[period.frame : max(following.frame or 0, period.frame + 1)]))
        else:
            lasted = (following.start - period.start) / second
            seconds.append(lasted if lasted >= SHORTEST_FRAME else USUAL_FRAME)
    ends = np.cumsum(np.clip([0, *seconds], SHORTEST_FRAME, 600))  # rounding the ends keeps the whole from drifting
    return [10 * int(hundredths) for hundredths in np.diff(np.floor(100 * ends + 0.501))]
