"""How finely a CSV file's times are written, since a spreadsheet or an export may have rounded them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.parts.units import format_time, ns, second
from tlctwin.models.trace import Times
from tlctwin.support.units import format_quantity

from .cells import CsvRows, Strings
from .recording import quoted
from .sampling import MORE_DIGITS

_USUAL_DIGITS = 6  # of a format that drops trailing zeros, as %g does
_MANY = 8  # rows
_FAR = 1000  # steps: between rows this far apart, rounding does no harm


class Written(NamedTuple):
    """The times of some rows, with their digits. Powers of ten are of picoseconds."""

    times: Times
    decades: NDArray[np.int64]  # the power of the first digit
    digits: NDArray[np.int64]  # significant ones; a zero has none
    padded: NDArray[np.bool_]  # ends in a zero that only a fixed format would write

    @classmethod
    def of(cls, cells: Strings, times: Times, origin: float) -> "Written":
        mantissas = cells
        for exponent in (b"e", b"E"):
            if exponent in cells.tobytes():
                mantissas = np.strings.partition(mantissas, exponent)[0]
        significant = np.strings.lstrip(mantissas, b"+-0.")
        digits = np.strings.str_len(significant) - np.strings.count(significant, b".")
        point = np.strings.find(mantissas, b".")
        decimals = np.where(point < 0, 0, np.strings.str_len(mantissas) - point - 1)
        padded = np.strings.endswith(significant, b"0") & (decimals > 1)  # Python writes 3.0
        return cls(times, np.log10(np.abs(times + origin) + 1).astype(np.int64), digits, padded)

    @property
    def steps(self) -> NDArray[np.float64]:
        """What one in the last digit is worth."""
        return 10.0 ** (self.decades - self.digits + 1)


@dataclass
class _Decade:
    """What is known of the times that begin at one power of ten."""

    digits: Counter[int] = field(default_factory=Counter)  # how many rows have each number of them
    padded_step: float = 0
    gap: float = np.inf  # the least after another row; the line and the cell are that row's
    line: int = 0
    cell: bytes = b""


class Rounding:
    """Gathers from every row what the times are rounded to."""

    def __init__(self) -> None:
        self._decades: dict[int, _Decade] = {}
        self._last = -np.inf
        self.repeats = False  # two rows have one time

    def add(self, rows: CsvRows, cells: Strings, written: Written) -> None:
        gaps = np.diff(written.times, prepend=self._last)
        self._last = float(written.times[-1])
        self.repeats |= not gaps.all()
        padded_steps = written.steps * written.padded
        for power in np.flatnonzero(np.bincount(written.decades)).tolist():
            decade, within = self._decades.setdefault(power, _Decade()), written.decades == power
            decade.digits += Counter(dict(enumerate(np.bincount(written.digits[within]).tolist())))
            decade.padded_step = max(decade.padded_step, padded_steps[within].max())
            candidates = np.where(within & (gaps > 0), gaps, np.inf)
            if candidates[row := int(candidates.argmin())] < decade.gap:
                decade.gap, decade.line, decade.cell = gaps[row], rows.line(row), cells[row]

    def _precision(self) -> int:
        """In significant digits. Few show rounding only if they stay as few when the times grow tenfold."""
        most = max((max(decade.digits) for decade in self._decades.values()), default=0)
        limited = sum(decade.digits[most] >= _MANY for decade in self._decades.values()) > 1
        return most if limited else max(most, _USUAL_DIGITS)

    def _steps(self) -> list[tuple[float, _Decade]]:
        """Where rounding matters, in the file's order."""
        digits = self._precision()
        steps = [(max(it.padded_step, 10.0 ** (power - digits + 1)), it) for power, it in self._decades.items()]
        return sorted(((step, it) for step, it in steps if it.gap < _FAR * step), key=lambda pair: pair[1].line)

    @property
    def step(self) -> float:
        """The coarsest, in picoseconds."""
        return max((step for step, _ in self._steps()), default=0)

    def fault(self, rate: float) -> tuple[str, int] | None:
        """What is wrong, and on which line, if the times are coarser than the samples."""
        for step, decade in self._steps():
            if step > max(second / rate, ns):
                problem = (
                    f"the time {quoted(decade.cell)} is rounded to {format_time(step)}, which is too coarse for a "
                    f"sample rate of {format_quantity(rate, 'Hz')}. {MORE_DIGITS} If the rate is wrong, give the true "
                    "one with --sample-rate."
                )
                return problem, decade.line
        return None


def a_row_a_sample(chunks: Iterable[Written], rate: float) -> bool:
    """Whether one row for each sample would round to just these times."""
    earliest, latest = -np.inf, np.inf  # that the first row can have been
    count = 0
    seen: set[int] = set()
    for written in chunks:
        starts = written.times - second / rate * np.arange(count, count + len(written.times))
        margins = np.where(written.digits > 0, written.steps / 2 + 1, np.inf)
        earliest, latest = max(earliest, (starts - margins).max()), min(latest, (starts + margins).min())
        if earliest > latest:
            return False
        count += len(starts)
        if len(seen) < 3:
            seen.update(written.times[written.digits > 0].tolist())
    return len(seen) >= 3  # so that all the rows of one time are there to be counted
