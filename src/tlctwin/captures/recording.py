"""What every reader gives, and the limits that they share."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.errors import InputError
from tlctwin.models.parts.units import second
from tlctwin.models.trace import Levels, Times, Wave
from tlctwin.pins import Signal
from tlctwin.support.text import decoded
from tlctwin.support.units import format_quantity, parse_frequency

MAX_FILE = 64 << 30
MAX_UNPACKED = 8 << 30
MAX_LINE = 4 << 20
MAX_NAME = 2000  # characters, with its scopes
MAX_SIGNALS = 1_000_000
MAX_TIME = 24 * 3600 * second
TOO_LONG = "lasts more than 24 hours, which is the limit. Check its unit of time, or save a shorter part."


class Bit(NamedTuple):
    net: Hashable
    place: int  # from the right


class Thresholds(NamedTuple):
    """The chip's VIL and VIH, for a file that holds volts."""

    low: float
    high: float


@dataclass(frozen=True)
class Stretch:
    """The next part of a file: as a `Trace`, but of bits and not yet of pins."""

    waves: Mapping[Bit, Wave]
    end: int
    done: float  # the share of the file that is read
    cut_off: str | None = None  # why the recording ends early, here


class Recording(ABC):
    """An opened file, which may be read any number of times."""

    kind: str
    signals: Sequence[Signal]
    sampled = True  # by an instrument, so most likely from mid-run
    rate: float | None = None  # samples a second; None where times are exact
    notes: Sequence[str] = ()  # what the reader had to assume
    bad_levels: Sequence[str] = ()  # after a read: a sentence on each wire that never gets to a threshold

    @abstractmethod
    def read(self, bits: Collection[Bit]) -> Iterator[Stretch]: ...


def refusal(path: Path, problem: str, line: int | None = None) -> InputError:
    return InputError(f"{path} {problem}" if line is None else f"{path}, line {line}: {problem}")


def quoted(text: bytes) -> str:
    return repr(decoded(text)[:40])


def stated_rate(text: str) -> float | None:
    """A file's own word on its sample rate, if that makes sense, and has no mark that may group thousands."""
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3}\D*|\.\d{3} *(Hz)?)", text):
        return None
    try:
        rate = parse_frequency(text.replace(",", "."))
    except InputError:
        return None
    return rate if 1e-3 <= rate <= second else None


def override_notes(stated: float | None, given: float | None) -> list[str]:
    if not stated or not given or stated == given:
        return []
    return [f"The file gives its sample rate as {format_quantity(stated, 'Hz')}, which --sample-rate overrides."]


def sample_times(path: Path, samples: NDArray[np.integer], rate: float) -> Times:
    if len(samples) and samples.max() / rate > MAX_TIME / second:
        raise refusal(path, TOO_LONG)
    return np.rint(samples * (np.longdouble(second) / rate)).astype(np.int64)


def changes(times: Times, levels: Levels) -> Wave:
    """Without the entries that repeat a level."""
    new = np.ones(len(levels), bool)
    new[1:] = levels[1:] != levels[:-1]
    return Wave(times[new], levels[new])


def told_apart(names: Mapping[int, str], word: str) -> dict[int, str]:
    """A name that several channels have gets each one's number before it, as in `probe4.NC`."""
    first: dict[str, int] = {}
    repeated = {name for number, name in names.items() if first.setdefault(name, number) != number}
    return {number: f"{word}{number + 1}.{name}" if name in repeated else name for number, name in names.items()}
