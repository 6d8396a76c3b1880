"""The binary export of Saleae Logic 2, versions 0 and 1: a folder with a `digital_N.bin` for each channel."""

import struct
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.parts.units import second
from tlctwin.models.trace import Times, Wave
from tlctwin.pins import Signal
from tlctwin.support.units import format_quantity

from .recording import MAX_TIME, TOO_LONG, Bit, Recording, Stretch, override_notes, refusal
from .sampling import SampleGrid
from .table_times import apparent_rate

MAGIC = b"<SALEAE>"

_HEADERS = {0: struct.Struct("<8siiIddQ"), 1: struct.Struct("<8siiQIdddQ")}  # up to the first chunk's times
_STRETCH = 1 << 18  # changes of the busiest channel
_AGAIN = "Export it again: File, Export Raw Data, Binary."


class _Channel(NamedTuple):
    path: Path
    offset: int  # of its changes, which are doubles, in seconds
    length: int
    level: int
    begin: float
    end: float
    rate: float  # 0 if it is not given
    cut_off: str | None

    def changes(self, first: int, count: int) -> NDArray[np.float64]:
        return np.fromfile(self.path, "<f8", max(min(count, self.length - first), 0), offset=self.offset + 8 * first)


class SaleaeExport(Recording):
    kind = "Saleae binary export"

    def __init__(self, path: Path, rate: float | None = None) -> None:
        """`path` is the folder, or any file in it."""
        self._path = path
        folder = path if path.is_dir() else path.parent
        files = sorted(folder.glob("digital_*.bin"), key=lambda file: (len(file.name), file.name))
        if not files:
            raise refusal(folder, "has no digital_N.bin. Export the digital channels too, and keep their names.")
        self._channels = list(map(_channel, files))
        self.signals = [Signal.sized(file.stem, 1, net=number) for number, file in enumerate(files)]
        self._begin = min(channel.begin for channel in self._channels)
        stated = max((channel.rate for channel in self._channels if channel.rate), default=None)
        self.rate = self._stated_rate = rate or stated
        self.notes: list[str] = override_notes(stated, rate)
        if not self.rate and (apparent := apparent_rate(self._gaps())):
            self.rate = apparent
            self.notes.append(
                f"The files do not give their sample rate, and their times fit {format_quantity(apparent, 'Hz')}. "
                "If it was another, give --sample-rate for a truer verdict."
            )

    def read(self, bits: Collection[Bit]) -> Iterator[Stretch]:
        grid = SampleGrid(self._stated_rate, 0, lambda _, problem: refusal(self._path, f"does not fit: {problem}"))
        return grid.checked(self._stretches([bit.net for bit in bits if isinstance(bit.net, int)]))

    def _gaps(self) -> Iterator[Times]:
        """The times of all changes from the first, since an export need not begin at a sample."""
        origin = None
        for stretch in self._stretches(list(range(len(self._channels)))):
            for times, _ in stretch.waves.values():
                if len(times := times[times > 0]):
                    origin = times[0] if origin is None else origin
                    yield times - origin

    def _stretches(self, numbers: list[int]) -> Iterator[Stretch]:
        channels = {number: self._channels[number] for number in numbers}
        cut = min((it for it in channels.values() if it.cut_off), key=lambda it: it.end, default=None)
        last = cut.end if cut else max(it.end for it in self._channels)
        done, start, is_first = dict.fromkeys(channels, 0), self._begin, True
        while is_first or start < last:
            coming = {number: it.changes(done[number], _STRETCH) for number, it in channels.items()}
            end, waves = min([last, *(it[-1] for it in coming.values() if len(it) == _STRETCH)]), {}
            for number, channel in channels.items():
                if not (np.diff(coming[number], prepend=start) >= 0).all() or (end <= start and not is_first):
                    raise refusal(channel.path, f"has times that are out of order. {_AGAIN}")
                seconds = coming[number][coming[number] <= end]
                counts = done[number] + np.arange(1 - is_first, len(seconds) + 1)
                times = self._times(np.append([self._begin] * is_first, seconds))
                waves[Bit(number, 0)] = Wave(times, ((channel.level + counts) % 2).astype(np.uint8))
                done[number] += len(seconds)
            start, is_first = end, False
            share = (end - self._begin) / (last - self._begin or 1)
            yield Stretch(waves, int(self._times(np.array(end))), share, cut.cut_off if cut and end == last else None)

    def _times(self, seconds: NDArray[np.float64]) -> Times:
        if (seconds - self._begin > MAX_TIME / second).any():
            raise refusal(self._path, TOO_LONG)
        return np.rint((seconds - self._begin) * second).astype(np.int64)


def _channel(path: Path) -> _Channel:
    with path.open("rb") as file:
        head = file.read(_HEADERS[1].size)
    version, kind = struct.unpack_from("<ii", head.ljust(16, b"\0"), 8)
    if head.startswith(MAGIC) and version not in _HEADERS:
        raise refusal(path, f"is of version {version}, and tlctwin reads 0 and 1. Export the capture as CSV.")
    if not head.startswith(MAGIC) or kind or len(head) < _HEADERS[version].size:
        raise refusal(path, f"is not a digital channel from Saleae Logic 2. {_AGAIN}")
    *fields, begin, end, count = _HEADERS[version].unpack_from(head)[3:]
    chunks, level, rate = fields if version else [1, fields[0], 0]
    if not -np.inf < begin <= end < np.inf or not 0 <= rate <= second:
        raise refusal(path, f"is damaged. {_AGAIN}")
    offset = _HEADERS[version].size
    stored = (path.stat().st_size - offset) // 8
    channel = _Channel(path, offset, min(count, stored), int(bool(level)), begin, end, rate, None)
    if stored < count:
        return channel._replace(
            end=max([begin, *channel.changes(max(stored - 1, 0), 1)]), cut_off=f"{path.name} is cut off"
        )
    return channel._replace(cut_off=f"{path.name} has a gap" if chunks > 1 else None)
