"""CSV exports: sigrok, Saleae Logic, DSView, Digilent WaveForms, Vivado's ILA, and what a spreadsheet makes of them."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from tlctwin.models.errors import InputError
from tlctwin.models.parts.units import second
from tlctwin.models.trace import FLOATING, HIGH, LOW, UNKNOWN, Levels, Times
from tlctwin.pins import Signal
from tlctwin.support.units import format_quantity

from .cells import MAX_CELL, CsvRows, Strings
from .recording import Bit, Recording, Stretch, changes, override_notes, quoted, refusal, told_apart
from .sampling import SampleGrid
from .table_header import Header, read_header
from .table_rounding import Rounding, Written, a_row_a_sample
from .table_times import Timeline, apparent_rate
from .text import Block, read_blocks

_HEAD_ROWS = 2000  # what a column holds is judged from these
_OPEN_WIDTH = 64  # of a bus whose name has no range
_WORDS = {b"l": LOW, b"low": LOW, b"false": LOW, b"h": HIGH, b"high": HIGH, b"true": HIGH}
_WORDS |= {b"0": LOW, b"1": HIGH, b"x": UNKNOWN, b"u": UNKNOWN, b"z": FLOATING}
_FIX = "It should be 0, 1, X or Z; export the digital channels, not analog or decoded ones."
_RADIXES = {"hex": 16, "bin": 2, "oct": 8, "dec": 10, "uns": 10, "sig": 10}
_PREFIXES = {b"0x": 16, b"h": 16, b"0b": 2, b"b": 2}


@dataclass(frozen=True)
class _Column:
    name: str
    radix: int | None  # None for a single wire

    def level(self, cell: bytes, place: int) -> int:
        """Raises ValueError for a cell that holds no level."""
        cell = re.sub(rb"([.,]0*)?(e\+0+)?$", b"", cell.lower())  # a spreadsheet's 1.00 and 1E+00
        if self.radix is None:
            if cell not in _WORDS:
                raise ValueError
            return _WORDS[cell]
        radix = self.radix
        for prefix, meant in _PREFIXES.items():
            if cell.startswith(prefix) and (radix != 16 or meant == 16):
                cell, radix = cell.removeprefix(prefix), meant
                break
        known = int(re.sub(rb"[xzu]", b"0", cell), radix)
        for letters, level in ((rb"[xu]", UNKNOWN), (rb"z", FLOATING)):
            filled = int(re.sub(rb"[xzu]", b"0", re.sub(letters, b"%x" % (radix - 1), cell)), radix)
            if filled != known and (radix == 10 or len(cell) == 1 or (filled ^ known) >> place & 1):
                return level
        return known >> place & 1


class CsvTable(Recording):
    kind = "CSV"

    def __init__(self, path: Path, rate: float | None = None, header: Header | None = None) -> None:
        self._path = path
        self._header = header or read_header(path, read_blocks(path))
        self.rate = rate or self._header.rate
        head = self._head()
        self._timeline = Timeline(path, self._header, self.rate, head)

        names = {
            index: name for index, name in enumerate(self._header.names) if name and index != self._timeline.column
        }
        self._columns: dict[int, _Column] = {}
        self.signals: list[Signal] = []
        self.notes: list[str] = override_notes(self._header.rate, rate) + self._timeline.notes
        for index, name in told_apart(names, "column").items():
            self._declare(index, name, np.unique(head.column(index)))

        self._stated_rate = self.rate
        self._rounding = Rounding()
        if self._timeline.unit:
            self._settle_times()

    def read(self, bits: Collection[Bit]) -> Iterator[Stretch]:
        if self._timeline.counts_rows:
            return self._stretches(bits)
        return SampleGrid(self._stated_rate, self._rounding.step, self._refusal_at).checked(self._stretches(bits))

    def _settle_times(self) -> None:
        """Find the rate if none is given. Times that are too coarse for it are replaced if they can be, or refused."""
        apparent = apparent_rate(self._all_times())
        self.rate = self.rate or apparent
        if not self.rate:
            return
        fault, rate = self._rounding.fault(self.rate), format_quantity(self.rate, "Hz")
        rounded = fault or self._rounding.repeats
        if rounded and self._stated_rate and a_row_a_sample(self._written(), self.rate):
            self._timeline.count_rows(self.rate)
            self.notes.append(f"The times are rounded, but they fit a row a sample at {rate}, and are read so.")
        elif fault:
            raise refusal(self._path, *fault)
        elif not self._stated_rate:
            self.notes.append(
                f"The file does not give its sample rate, and its times fit {rate}. "
                "If it was another, give --sample-rate for a truer verdict."
            )

    def _all_times(self) -> Iterator[Times]:
        """The times of all the rows, whose rounding is gathered on the way."""
        for rows, times, _ in self._timed_rows():
            if len(rows):
                if self._timeline.decimal:
                    self._rounding.add(rows, self._timeline.cells(rows), self._timeline.written(rows, times))
                yield times

    def _written(self) -> Iterator[Written]:
        return (self._timeline.written(rows, times) for rows, times, _ in self._timed_rows() if len(rows))

    def _refusal_at(self, time: int, problem: str) -> InputError:
        rows, times = next((rows, times) for rows, times, _ in self._timed_rows() if time in times)
        row = int(times.searchsorted(time))
        return rows.refusal(row, f"at {quoted(self._timeline.cells(rows)[row])}, {problem}")

    def _stretches(self, bits: Collection[Bit]) -> Iterator[Stretch]:
        end = 0
        for rows, times, block in self._timed_rows():
            waves = {}
            if len(rows):
                end = int(times[-1])
                for index in {bit.net for bit in bits if isinstance(bit.net, int)}:
                    places = [bit.place for bit in bits if bit.net == index]
                    for place, levels in zip(places, self._levels(rows, index, places), strict=True):
                        waves[Bit(index, place)] = changes(times, levels)
            if block.last and self.rate and self._timeline.counts_rows:
                end += round(second / self.rate)  # the last sample lasts too
            yield Stretch(waves, end, block.done, "The file is cut off" if block.broken else None)

    def _declare(self, index: int, name: str, values: Strings) -> None:
        """A column is a bus if its name or its values say so."""
        stated = self._header.radixes[index : index + 1]
        packed = re.fullmatch(r"(.*?) ?[\[(](hex|bin|dec)\w*[\])]", name, re.IGNORECASE)
        radix = _RADIXES.get((packed[2] if packed else "".join(stated)).lower()[:3])
        signal = Signal.declared(packed[1] if packed else name, None, index)
        numbers = [value for value in values if re.fullmatch(rb"(?i)(0x|h|0?b)?[\da-f]+", value)]
        if packed or (signal.left is None and len(set(numbers) - {b"0", b"1"}) > 1):
            signal = Signal.sized(signal.path, _OPEN_WIDTH, net=index)
        self.signals.append(signal)
        if signal.width > 1 and not radix:
            radix = self._likely_radix(numbers, signal.width)
            self.notes.append(f"The file does not give the radix of '{name}', which is read in base {radix}.")
        self._columns[index] = _Column(name, radix if signal.width > 1 else None)

    def _likely_radix(self, numbers: list[bytes], width: int) -> int:
        if all(re.fullmatch(rb"0?b[01]+|[01]{%d}" % min(width, MAX_CELL), number) for number in numbers):
            return 2
        vivado = "Sample in Buffer" in self._header.names
        return 16 if vivado or any(re.search(rb"(?i)[a-fhx]|^0.", number) for number in numbers) else 10

    def _levels(self, rows: CsvRows, index: int, places: list[int]) -> Levels:
        """[place][row]"""
        column, cells = self._columns[index], rows.column(index)
        starts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1]))
        keys = cells.view(np.uint8) if cells.itemsize == 1 else cells  # numbers sort far faster
        _, firsts, kinds = np.unique(keys[starts], return_index=True, return_inverse=True)
        table = np.empty((len(places), len(firsts)), np.uint8)
        for kind in np.argsort(firsts):
            cell = cells[starts[firsts[kind]]]
            try:
                table[:, kind] = [column.level(cell, place) for place in places]
            except ValueError:
                raise rows.bad_cell(cells, cell, f"under '{column.name}' is not a logic level. {_FIX}") from None
        return np.repeat(table[:, kinds], np.diff(starts, append=len(cells)), axis=1)

    def _head(self) -> CsvRows:
        lines = chain.from_iterable(block.text.splitlines(keepends=True) for block in self._body())
        head = self._rows(b"".join(line for line, _ in zip(lines, range(_HEAD_ROWS), strict=False)), None)
        if not len(head):
            raise refusal(self._path, "is cut off before the end of its first row of samples. Export it again.")
        return head

    def _timed_rows(self) -> Iterator[tuple[CsvRows, Times, Block]]:
        count = now = 0
        for block in self._body():
            rows, times = self._rows(block.text, block.line), np.zeros(0, np.int64)
            if len(rows):
                times = self._timeline.times(rows, count, now)
                count, now = count + len(rows), int(times[-1])
            yield rows, times, block

    def _rows(self, text: bytes, line: int | None) -> CsvRows:
        header = self._header
        return CsvRows(self._path, text, line or header.first_row, header.delimiter, len(header.names))

    def _body(self) -> Iterator[Block]:
        """The rows of samples. A last line with no line feed counts if it has every cell."""
        first_row, delimiter = self._header.first_row, self._header.delimiter
        for block in read_blocks(self._path):
            if block.last and (text := block.text.rstrip(b"\0\x1a \n" + delimiter)):
                whole = text.count(delimiter) >= len(self._header.names) - 1 and not block.broken
                block = block._replace(text=(text + b"\n") * whole, broken=not whole)
            elif block.last:
                block = block._replace(text=b"")
            if (above := first_row - block.line) > 0:
                block = block._replace(text=b"".join(block.text.splitlines(keepends=True)[above:]), line=first_row)
            yield block
