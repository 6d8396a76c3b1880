"""When each row of a CSV file was sampled."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from tlctwin.models.parts.units import ms, ns, second, us
from tlctwin.models.trace import Times

from .cells import CsvRows, Strings
from .ila import ONE_WINDOW
from .recording import MAX_TIME, TOO_LONG, refusal, sample_times
from .table_header import Header
from .table_numbers import Numbers, parse_decimal, plain, thousands_mark
from .table_rounding import Written

_UNITS = {"": second, "m": ms, "milli": ms, "u": us, "μ": us, "micro": us}
_UNITS |= {"n": ns, "nano": ns, "p": 1, "pico": 1}
_UNIT = rf"({'|'.join(_UNITS)})(?:s|sec|seconds?)"
_TIME_NAMES = [
    rf".*[\[(]{_UNIT}[\])]",
    rf"(?:t|time|time ?stamp)(?:[\W_]+{_UNIT})?\W*",
    rf"({'|'.join(_UNITS)})seconds",
]
_TIME_NAME = re.compile("|".join(_TIME_NAMES))
_SAMPLE_NUMBER = re.compile(r"samples?( ?(number|index|#|in buffer))?")
_IN_WINDOW = "sample in window"  # Vivado's; it starts again with each window
_ISO = re.compile(rb"(?m)^(\d{4}-\d\d-\d\d)T?(\d\d:\d\d:\d\d(?:\.\d{1,9})?)\d*(?:Z|([-+]\d\d):?(\d\d))?$")
_ODD_RATES = (3e6, 6e6, 12e6, 16e6, 24e6, 48e6)  # common ones whose period is no whole number of nanoseconds


class Timeline:
    """Picoseconds since the first row. `column` holds times or sample numbers, unless it `counts_rows` as samples."""

    def __init__(self, path: Path, header: Header, rate: float | None, head: CsvRows) -> None:
        self._path, self._rate = path, rate
        self.unit: float | None = None  # picoseconds; None for sample numbers
        self.notes: list[str] = []
        self._per_sample = 1.0
        self._parse = parse_decimal
        self._backwards = "the time goes backwards. Sort the rows by time."

        names = [name.lower() for name in header.names]
        self.column = next((index for index, name in enumerate(names) if _is_time(name)), None)
        if self.column is not None and _IN_WINDOW in names:
            self.column = names.index(_IN_WINDOW)
            self._backwards = f"another window begins, and the file has not the time between them. {ONE_WINDOW}"
        self.counts_rows = self.column is None
        if self.column is not None:
            self._read_format(names[self.column], header, head, self.column)
        elif re.search(rb"[.,]\d*[1-9]", head.column(0)[-1]) and not header.sigrok:
            raise refusal(path, "seems to have times in its first column. Head that column like 'Time [s]'.")
        if self.unit is None and rate is None:
            raise refusal(
                path,
                "has neither a column of times, headed like 'Time [s]', nor a sample rate in plain digits. "
                "Give the rate, as in --sample-rate 50MHz.",
            )
        self._origin = 0 if self.counts_rows else self._numbers(head)[0]

    def _read_format(self, name: str, header: Header, head: CsvRows, column: int) -> None:
        time = _TIME_NAME.fullmatch(name)
        prefix = time[time.lastindex] if time and time.lastindex else None
        likely_whole = not time or _UNITS[prefix or ""] <= ns
        self._thousands, self.notes = thousands_mark(head, column, header.delimiter, likely_whole)
        if time:
            self._choose_unit(prefix, header, plain(head.column(column), self._thousands))

    def _choose_unit(self, prefix: str | None, header: Header, cells: Strings) -> None:
        whole = bool(np.strings.isdigit(cells).all())
        if _ISO.fullmatch(cells[0]):
            self.unit, self._parse = ns, _wall_clock
        elif header.sigrok and header.rate and whole and cells.itemsize < 20:
            self._per_sample = _sigrok_step(header.rate, [int(cell) for cell in cells[:2]])
        elif prefix is not None or not whole:
            self.unit = _UNITS[prefix or ""]
        else:
            raise refusal(self._path, "does not give the unit of its times. Head that column like 'Time [ns]'.")

    @property
    def decimal(self) -> bool:
        """The times are plain numbers in a unit of time."""
        return bool(self.unit) and self._parse is parse_decimal

    def count_rows(self, rate: float) -> None:
        """From now on a row is a sample, whatever its time."""
        self.counts_rows, self.unit, self._rate = True, None, rate

    def cells(self, rows: CsvRows) -> Strings:
        assert self.column is not None
        return rows.column(self.column)

    def written(self, rows: CsvRows, times: Times) -> Written:
        assert self.unit
        return Written.of(plain(self.cells(rows), self._thousands), times, float(self._origin * self.unit))

    def times(self, rows: CsvRows, before: int, now: int) -> Times:
        """Of each row, given the number of rows before these, and the time of the last."""
        if self.counts_rows:
            numbers = np.arange(before, before + len(rows), dtype=np.longdouble)
        else:
            numbers = self._numbers(rows) - self._origin
        scaled = numbers * self.unit if self.unit else np.rint(numbers / self._per_sample)
        if np.abs(scaled).max() > MAX_TIME:
            raise refusal(self._path, TOO_LONG)
        times: Times = np.rint(scaled).astype(np.int64)
        if self._rate and not self.unit:
            times = sample_times(self._path, np.maximum(times, -1), self._rate)
        if (backwards := np.diff(times, prepend=now) < 0).any():
            raise rows.refusal(int(backwards.argmax()), self._backwards)
        return times

    def _numbers(self, rows: CsvRows) -> Numbers:
        def parse(cells: Strings) -> Numbers:
            return self._parse(plain(cells, self._thousands))

        cells = suspects = self.cells(rows)
        try:
            return parse(cells)
        except ValueError:
            while len(suspects) > 1:
                first, rest = np.array_split(suspects, 2)
                try:
                    parse(first)
                    suspects = rest
                except ValueError:
                    suspects = first
        raise rows.bad_cell(cells, suspects[0], "is not a time. Remove the lines that are not samples.")


def _is_time(name: str) -> bool:
    return bool(_SAMPLE_NUMBER.fullmatch(name) or _TIME_NAME.fullmatch(name))


def _wall_clock(cells: Strings) -> Numbers:
    """ISO 8601, as nanoseconds."""
    stamps = _ISO.findall(b"\n".join(cells.tolist()))
    if len(stamps) < len(cells):
        raise ValueError
    local = np.array([date + b"T" + time for date, time, _, _ in stamps]).astype("M8[ns]").astype(np.int64)
    zones = [60 * int(hours) + int(hours[:1] + minutes) if hours else 0 for _, _, hours, minutes in stamps]
    return np.asarray(local - np.array(zones) * 60 * 10**9, np.longdouble)


def _sigrok_step(rate: float, first: list[int]) -> float:
    """What sigrok's time column gains in one sample.

    Its unit is the largest of s, ms, µs and so on that is no longer than a sample. Version 0.5 counts from one
    period, rounded down; later ones count exactly, from 0.
    """
    period = 1000.0 ** max(math.ceil(math.log10(rate) / 3), 0) / rate
    if len(first) > 1 and first[1] - first[0] < int(period):
        return 1.0
    return float(int(period)) if first[0] == int(period) else period


def apparent_rate(chunks: Iterable[Times]) -> float | None:
    """The lowest sample rate that all the times fit, for a file that does not give its own."""
    step, odd_rates = 0, list(_ODD_RATES)
    for times in chunks:
        step = math.gcd(step, int(np.gcd.reduce(times)))
        odd_rates = [rate for rate in odd_rates if _off_grid(times, second / rate) <= ns]
    if not step:
        return None
    return odd_rates[0] if odd_rates and step <= ns else second / step


def _off_grid(times: Times, period: float) -> float:
    return float(np.abs(times - period * np.rint(times / period)).max())
