"""Frames from images, animations, folders of them, or a `.npy` file of raw levels."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.errors import InputError
from tlctwin.support.units import counted

from .gamma import Gamma, linear_light
from .layout import Layout

MAX_DEPTH = 16
MAX_FRAMES = 100_000
MAX_LEVELS = 1 << 28  # frames times LEDs
STILL_SECONDS = 0.1  # for a frame that has no duration of its own
_MOST_NAMED = 10  # of the skipped files

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Frames:
    path: Path
    layout: Layout
    durations: tuple[float, ...]  # seconds
    pixels: NDArray[np.uint8] | None = None  # [frame][y][x][colour]; None for raw levels
    raw: NDArray[Any] | None = None  # [frame][LED]
    files: tuple[Path, ...] = ()  # that were read

    def __len__(self) -> int:
        return len(self.durations)

    def levels(self, depth: int, gamma: Gamma = 2.2) -> NDArray[np.uint16]:
        """[frame][LED], of `depth` bits. Pixels go through gamma and the map; raw levels through neither."""
        if not 1 <= depth <= MAX_DEPTH:
            raise InputError(f"The depth is {depth} bits; give 1 to {MAX_DEPTH}.")
        full = (1 << depth) - 1
        if self.pixels is not None:
            light = linear_light(gamma, np.arange(256) / 255)
            return self.layout.to_levels(np.floor(light * full + 0.5).astype(np.uint16)[self.pixels])
        assert self.raw is not None
        if self.raw.min() < 0 or self.raw.max() > full:
            frame, channel = np.argwhere((self.raw < 0) | (self.raw > full))[0]
            raise InputError(
                f"{self.path}: the level {self.raw[frame, channel]} of frame {frame}, channel {channel} is out of "
                f"range. At a depth of {depth} bits, give 0 to {full}."
            )
        return np.array(self.raw, np.uint16)


def load_frames(path: str | Path, layout: Layout) -> Frames:
    path = Path(path)
    if not path.exists():
        raise InputError(f"There is no file or folder {path}.")
    most = min(MAX_FRAMES, MAX_LEVELS // max(layout.count, layout.leds.size))
    if not path.is_dir():
        with path.open("rb") as file:
            magic = file.read(len(np.lib.format.MAGIC_PREFIX))
        if not magic:
            raise InputError(f"{path} is empty. Give an image, an animation or a .npy file.")
        if magic == np.lib.format.MAGIC_PREFIX or path.suffix.lower() == ".npy":
            raw = _read_levels(path, layout.count, most)
            return Frames(path, layout, (STILL_SECONDS,) * len(raw), raw=raw, files=(path,))
    return _read_pixels(path, layout, most)


def _read_pixels(path: Path, layout: Layout, most: int) -> Frames:
    from . import images

    files = [path]
    if path.is_dir():
        files = sorted(images.in_folder(path), key=_natural)
        if skipped := sorted(images.others_in(path), key=_natural):
            log.warning(_skipping(path, skipped))
    if not files:
        raise InputError(f"The folder {path} holds no image.")
    pixels, durations = [], []
    for file in files:
        for picture, seconds in images.read(file, layout.width, layout.height, layout.mono):
            pixels.append(picture)
            durations.append(seconds or STILL_SECONDS)
            if len(pixels) > most:
                raise _too_many(path, most)
    return Frames(path, layout, tuple(durations), pixels=np.stack(pixels), files=tuple(files))


def _skipping(folder: Path, skipped: list[Path]) -> str:
    names = ", ".join(path.name + "/" * path.is_dir() for path in skipped[:_MOST_NAMED])
    more = " and more" if len(skipped) > _MOST_NAMED else ""
    return (
        f"Skipped {counted(len(skipped), 'entry', 'entries')} of the folder {folder}: {names}{more}. "
        "Only its own images count, by a suffix such as .png. Raw levels go in one .npy file, given by its name."
    )


def _natural(path: Path) -> list[str | int]:
    """Sorts frame2 before frame10."""
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+)", path.name.lower()))]


def _read_levels(path: Path, leds: int, most: int) -> NDArray[Any]:
    try:
        raw: NDArray[Any] = np.lib.format.open_memmap(path, "r")
    except Exception:  # numpy's header parser raises many kinds
        raise InputError(f"{path} is corrupt, or no .npy array of integers. Write it with numpy.save.") from None
    if raw.dtype.kind not in "iub":
        raise InputError(f"{path} holds {raw.dtype} values, but levels are integers. Round them, with .astype(int).")
    if raw.ndim != 2 or raw.shape[1] != leds:
        raise InputError(
            f"{path} has the shape {raw.shape}, but this display needs (frames, {leds}): a level for each LED."
        )
    if not len(raw):
        raise InputError(f"{path} holds no frame: its shape is {raw.shape}.")
    if len(raw) > most:
        raise _too_many(path, most)
    return raw


def _too_many(path: Path, most: int) -> InputError:
    return InputError(f"{path} has more than {most:,} frames, the limit for this display. Split it.")
