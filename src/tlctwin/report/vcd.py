"""The chips' pins as a VCD, written as the trace comes. `check` reads the same trace back from it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.circuit import Circuit
from tlctwin.models.trace import ROW, UNKNOWN, Levels, Sink, Times, Trace, Wave
from tlctwin.pins.binding import DUMP_SCOPE

Text = NDArray[np.uint8]  # a line a row; a zero stands for no character

_CODES = [*range(ord("a"), ord("~") + 1), *range(ord("%"), ord("a"))]  # one character names a signal
_SYMBOLS = np.frombuffer(b"01xz", np.uint8)


@contextmanager
def dumping(path: Path | None, circuit: Circuit, extra: Iterable[str] = ()) -> Iterator[list[Sink]]:
    """The sink that writes this file, or none without a path."""
    with ExitStack() as stack:
        yield [VcdWriter(stack.enter_context(path.open("wb")), circuit, extra).write] if path else []


class VcdWriter:
    """Writes the part's inputs, the row pins of a scanned display and the `extra` pins, under their datasheet names.

    `buses` gives the width of any other signal.
    """

    def __init__(
        self, file: BinaryIO, circuit: Circuit, extra: Iterable[str] = (), buses: Mapping[str, int] | None = None
    ) -> None:
        pins = circuit.part.pins
        vectors = {pins.data: circuit.chains, pins.data_out: circuit.chains, ROW: circuit.scan.pins}
        widths = {pin: width for pin in (*pins.inputs, ROW, *extra) if (width := vectors.get(pin, 1))}
        widths |= buses or {}
        self._file = file
        self._time = 0
        self._codes = dict(zip(widths, _CODES, strict=False))
        self._levels: dict[str, Levels] = {pin: np.full(width, UNKNOWN, np.uint8) for pin, width in widths.items()}
        lines = ["$version tlctwin $end", "$timescale 1 ps $end", f"$scope module {DUMP_SCOPE} $end"]
        for pin, width in widths.items():
            lines.append(f"$var wire {width} {self._codes[pin]:c} {pin}{f' [{width - 1}:0]' * (width > 1)} $end")
        file.write("\n".join([*lines, "$upscope $end", "$enddefinitions $end", "#0", ""]).encode())

    def write(self, trace: Trace) -> None:
        changes = [self._changes(pin, wires) for pin, wires in trace.pins.items() if pin in self._codes]
        changes.append((np.array([trace.end]), np.zeros((1, 1), np.uint8)))  # the last time in a file is its duration
        times = np.concatenate([times for times, _ in changes])
        columns = max(text.shape[1] for _, text in changes)
        values = np.concatenate([np.pad(text, ((0, 0), (0, columns - text.shape[1]))) for _, text in changes])
        order = np.argsort(times, kind="stable")
        times = times[order]
        stamps = _stamps(times)
        stamps[np.diff(times, prepend=self._time) == 0] = 0
        self._time = int(times[-1])
        self._file.write(np.hstack([stamps, values[order]]).tobytes().replace(b"\0", b""))

    def _changes(self, pin: str, wires: Sequence[Wave]) -> tuple[Times, Text]:
        held = self._levels[pin]
        if len(held) == 1:
            times, levels = wires[0].times, wires[0].levels[:, None]
            return times, _lines(b"", _SYMBOLS[levels], b"%c\n" % self._codes[pin])
        times = np.unique(np.concatenate([wire.times for wire in wires]))
        levels = np.column_stack(
            [
                np.append(level, wire.levels)[np.searchsorted(wire.times, times, side="right")]
                for level, wire in zip(held, wires, strict=True)
            ]
        )
        if len(times):
            self._levels[pin] = levels[-1]
        return times, _lines(b"b", _SYMBOLS[levels[:, ::-1]], b" %c\n" % self._codes[pin])


def _lines(before: bytes, text: Text, after: bytes) -> Text:
    left, right = (np.broadcast_to(np.frombuffer(side, np.uint8), (len(text), len(side))) for side in (before, after))
    return np.hstack([left, text, right])


def _stamps(times: Times) -> Text:
    places = len(str(times[-1]))
    digits = np.empty((places, len(times)), np.uint8)
    for place in reversed(range(places)):
        rest = times // 10
        digits[place] = (times - 10 * rest + ord("0")) * (times > 0)
        times = rest
    return _lines(b"#", digits.T, b"\n")
