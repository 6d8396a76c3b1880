"""An oscilloscope's CSV export: a table of volts."""

from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.parts.units import second
from tlctwin.pins import Signal

from .cells import CsvRows, Strings
from .comparator import Comparator
from .recording import Bit, Stretch, Thresholds, refusal
from .table import CsvTable
from .table_header import Header

_NOT_VOLTS = "is not a voltage. Remove the lines that are not samples."


class ScopeTable(CsvTable):
    kind = "oscilloscope CSV"

    def __init__(self, path: Path, rate: float | None, header: Header, thresholds: Thresholds) -> None:
        self._thresholds, self._names = thresholds, dict[int, str]()
        super().__init__(path, rate, header)
        self.notes.append(
            f"A pin falls at {thresholds.low:.3g} V and rises at {thresholds.high:.3g} V, the chips' thresholds. "
            "They follow the rig's [supply] vcc."
        )

    def _declare(self, index: int, name: str, values: Strings) -> None:
        self._names[index] = name
        self.signals.append(Signal.sized(name, 1, net=index))

    def _settle_times(self) -> None:
        """An oscilloscope samples evenly, so rows are counted where their times are rounded."""
        rows = last = 0
        repeats = False
        for _, times, _ in self._timed_rows():
            repeats |= bool((np.diff(times, prepend=[last] * bool(rows)) == 0).any())
            rows, last = rows + len(times), int(times[-1]) if len(times) else last
        if not last:
            raise refusal(self._path, "has no two samples at different times. Export it again, with more digits.")
        self.rate = self.rate or float(f"{(rows - 1) * second / last:.6g}")
        if repeats:
            self._timeline.count_rows(self.rate)
            self.notes.append("The times are rounded, so the rows are taken as evenly spaced.")

    def read(self, bits: Collection[Bit]) -> Iterator[Stretch]:
        comparators, end = {bit.net: Comparator(self._thresholds) for bit in bits if isinstance(bit.net, int)}, 0
        for rows, times, block in self._timed_rows():
            waves = {Bit(n, 0): it.wave(times, self._volts(rows, n), end) for n, it in comparators.items() if len(rows)}
            end = int(times[-1]) if len(rows) else end
            yield Stretch(waves, end, block.done, "The file is cut off" if block.broken else None)
        self.bad_levels = [fault for n, it in comparators.items() if (fault := it.fault(self._names[n]))]

    def _volts(self, rows: CsvRows, index: int) -> NDArray[np.float64]:
        cells = rows.column(index)
        try:
            return _numbers(cells) * self._header.volts.get(index, 1)
        except ValueError:
            bad = next(cell for cell in cells if not _is_number(cell))
            raise rows.bad_cell(cells, bad, f"under '{self._names[index]}' {_NOT_VOLTS}") from None


def _numbers(cells: Strings) -> NDArray[np.float64]:
    """An empty cell is NaN."""
    return np.strings.replace(np.where(cells == b"", b"nan", cells), b",", b".").astype(np.float64)


def _is_number(cell: bytes) -> bool:
    try:
        _numbers(np.array([cell]))
    except ValueError:
        return False
    return True
