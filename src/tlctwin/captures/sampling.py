"""Holding the times that a capture writes to its sample rate."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from tlctwin.models.errors import InputError
from tlctwin.models.parts.units import format_time, ns, second
from tlctwin.models.trace import HIGH, LOW, UNKNOWN, Times
from tlctwin.support.units import format_quantity

from .recording import Bit, Stretch

MORE_DIGITS = "Export the capture again with more digits in its times, and do not save it from a spreadsheet."
_RATE_ERROR = 5e-4  # of a rate that is given to four digits
_FLOAT_ERROR = 2  # picoseconds


class Edges:
    """Finds when each bit goes from low to high or back, a stretch at a time."""

    def __init__(self) -> None:
        self._levels: dict[Bit, int] = {}

    def of(self, stretch: Stretch) -> Iterator[tuple[Bit, Times]]:
        for bit, (times, levels) in stretch.waves.items():
            timeline = np.append(np.uint8(self._levels.get(bit, UNKNOWN)), levels)
            self._levels[bit] = int(timeline[-1])
            yield bit, times[timeline[:-1] + timeline[1:] == LOW + HIGH]


class SampleGrid:
    """Refuses edges that no instrument at `rate` can have recorded; without a rate, only pulses of no width.

    `step` is the picoseconds that the file's times are rounded to. `refusal` takes a time and what is wrong there.
    """

    def __init__(self, rate: float | None, step: float, refusal: Callable[[int, str], InputError]) -> None:
        self._rate, self._step, self._refusal = rate, max(step, ns), refusal
        self._edges = Edges()
        self._latest: dict[Bit, Times] = {}  # the last edge so far, if any

    def checked(self, stretches: Iterable[Stretch]) -> Iterator[Stretch]:
        for stretch in stretches:
            edges = dict(self._edges.of(stretch))
            if self._rate and edges:
                before = sorted(self._latest.values(), key=list)[-1:]
                self._check_spacing(np.sort(np.concatenate([*before, *edges.values()]), kind="stable"), self._rate)
            for bit, times in edges.items():
                self._check_widths(bit, times)
            yield stretch

    def _check_widths(self, bit: Bit, times: Times) -> None:
        times = np.append(self._latest.get(bit, times[:0]), times)
        if (same := times[1:] == times[:-1]).any():
            problem = f"a pin both rises and falls at this one time, so the times seem to be rounded. {MORE_DIGITS}"
            raise self._refusal(int(times[same.argmax()]), problem)
        self._latest[bit] = times[-1:]

    def _check_spacing(self, times: Times, rate: float) -> None:
        """By gaps, since a capture's first time need not be that of a sample, and a rate need not be exact."""
        period, gaps = second / rate, np.diff(times)
        if period.is_integer() and (gaps // int(period) * int(period) == gaps).all():  # usual, and far quicker
            return
        rounding = self._step if period % self._step else 0
        error = np.abs(gaps - period * np.maximum(np.rint(gaps / period), 1))
        if (wrong := (error > rounding + _FLOAT_ERROR + _RATE_ERROR * gaps) & (gaps > 0)).any():
            at = wrong.argmax()
            raise self._refusal(
                int(times[at + 1]),
                f"an edge comes {format_time(gaps[at])} after the one before, but at a sample rate of "
                f"{format_quantity(rate, 'Hz')} the samples are {format_time(period)} apart. "
                "Give the capture's true rate with --sample-rate; a simulator's dump needs none.",
            )
