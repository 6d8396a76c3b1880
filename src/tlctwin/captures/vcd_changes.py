"""The changes in a VCD. This is the hot path: each step works on all the words of a block at once."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.errors import InputError
from tlctwin.models.trace import LOW, UNKNOWN, Levels, Times, Wave

from .recording import LEVEL_OF, MAX_LINE, MAX_TIME, TOO_LONG, Bit, Indices, Stretch, quoted, refusal
from .text import Block

_MOST_DIGITS = 18
_MARGIN = b" " * 24  # so that a fixed window before the end of any word lies inside the text
_LEVEL, _VALUE, _KEYWORD, _OTHER = range(4)
_KIND_OF = np.full(256, _OTHER, np.uint8)  # a word, by its first character
_KIND_OF[list(b"01xXzZuUwWhHlL-")] = _LEVEL
_KIND_OF[list(b"bBrRsS")] = _VALUE
_KIND_OF[ord("$")] = _KEYWORD
_COMMENT = re.compile(rb"(?<!\S)\$comment\s.*?(\$end(?!\S)|\Z)", re.DOTALL)


class Words:
    """A text, split at white space. `stamps` indexes the words that are times, and `others` the rest."""

    def __init__(self, text: bytes) -> None:
        self.text = _MARGIN + text
        self.bytes = np.frombuffer(self.text, np.uint8)
        gaps = np.flatnonzero(self.bytes[len(_MARGIN) - 1 :] <= ord(" ")) + (len(_MARGIN) - 1)
        self.starts, self.ends = gaps[:-1] + 1, gaps[1:]
        self.first = self.bytes.take(self.starts)
        if (self.first <= ord(" ")).any():
            real = np.flatnonzero(self.first > ord(" "))
            self.starts, self.ends, self.first = self.starts.take(real), self.ends.take(real), self.first.take(real)
        self.lengths = self.ends - self.starts

        is_stamp = self.first == ord("#")
        unusual = np.flatnonzero(~(is_stamp | (self.first | 1 == ord("1"))) | (self.lengths == 1))
        kinds = _KIND_OF.take(self.first.take(unusual))
        self.values = _alternate(unusual[(kinds == _VALUE) | (kinds == _LEVEL) & (self.lengths.take(unusual) == 1)])
        is_code = np.zeros(len(self.first) + 1, bool)
        is_code[self.values + 1] = True
        self.unfinished = bool(is_code[-1])  # the last word is a value, and its code is yet to come
        self.is_code = is_code[:-1]
        kinds[is_code.take(unusual)] = _LEVEL
        self.keywords = unusual[kinds == _KEYWORD]
        self.strays = unusual[kinds == _OTHER]
        is_stamp &= ~self.is_code
        self.stamps, self.others = np.flatnonzero(is_stamp), np.flatnonzero(~is_stamp)

    def __getitem__(self, index: int) -> bytes:
        return self.text[self.starts[index] : self.ends[index]]

    def offset(self, index: int) -> int:
        return int(self.starts[index]) - len(_MARGIN)

    def find(self, keyword: bytes) -> list[int]:
        return [index for index in self.keywords[self.lengths[self.keywords] == len(keyword)] if self[index] == keyword]

    def ticks(self) -> tuple[NDArray[np.int64], Indices]:
        """The number in each stamp, and the stamps that hold none. Eight digits at a time are summed in one integer."""
        digits = self.lengths.take(self.stamps) - 1
        size = 8 * -(-int(digits.max(initial=1).clip(1, _MOST_DIGITS)) // 8)
        windows = np.ndarray(len(self.text) - size + 1, f"V{size}", self.text, strides=(1,))
        masks = (np.arange(size)[::-1] < np.arange(size + 1)[:, None]).astype(np.uint8) * np.uint8(255)
        text = windows[self.ends.take(self.stamps) - size].view(np.uint8).reshape(-1, size)
        text -= ord("0")
        text &= masks.take(digits, axis=0, mode="clip")
        if text.max(initial=0) > 9 or digits.max(initial=0) > _MOST_DIGITS:
            return digits[:0], self.stamps[(text > 9).any(axis=1) | (digits > _MOST_DIGITS)]
        for lane, half in ((2, 8), (4, 16), (8, 32)):
            pairs = text.view(f"<u{lane}")
            pairs *= (10 ** (lane // 2) << half) + 1
            pairs >>= half
        ticks, *lower = text.view("<i8").T
        for eight_digits in lower:
            ticks = ticks * 10**8 + eight_digits
        return ticks, self.stamps[:0]

    def changes_of(self, codes: Iterable[bytes]) -> Iterator[tuple[Indices, Indices]]:
        """For each identifier code: the words that end in it, and how many stamps come before each."""
        ends = self.ends.take(self.others)
        last = self.bytes.take(ends - 1)
        lengths = self.lengths + self.is_code  # as if a level stood before every code
        lengths[self.values] = lengths[self.keywords] = 0
        short_lengths = np.minimum(lengths.take(self.others), 255).astype(np.uint8)
        for code in codes:
            hits = np.flatnonzero((last == code[-1]) & (short_lengths == len(code) + 1))
            for back in range(2, len(code) + 1):
                hits = hits[self.bytes.take(ends.take(hits) - back) == code[-back]]
            words = self.others.take(hits)
            yield words, words - hits

    def levels(self, changes: Indices, places: Iterable[int]) -> Iterator[Levels]:
        """For each place from the right, its level in each change."""
        apart = self.is_code.take(changes)
        if not apart.any():
            leftmost = LEVEL_OF.take(self.first.take(changes))
            yield from (leftmost if place == 0 else _extension(leftmost) for place in places)
            return
        values = changes - apart
        starts = self.starts.take(values) + (_KIND_OF.take(self.first.take(values)) == _VALUE)
        lasts = np.where(apart, self.ends.take(values) - 1, starts)
        extension = _extension(LEVEL_OF.take(self.bytes.take(starts)))
        for place in places:
            written = LEVEL_OF.take(self.bytes.take(lasts - place, mode="clip"))
            yield np.where(lasts - place >= starts, written, extension)


def _alternate(candidates: Indices) -> Indices:
    """The values among words that look like values. A code follows each, and may look like one too."""
    heads = np.diff(candidates, prepend=-2) > 1
    if heads.all():
        return candidates
    into_run = candidates - np.maximum.accumulate(candidates * heads)
    return candidates.compress(into_run & 1 == 0)


def _extension(leftmost: Levels) -> Levels:
    """The level of the bits that a value leaves out on its left."""
    return np.where(leftmost == UNKNOWN, np.uint8(UNKNOWN), np.uint8(LOW))


class ChangeReader:
    """One pass over the changes. `tick` is the file's unit of time in picoseconds."""

    def __init__(self, path: Path, tick: Fraction, codes: Collection[bytes], bits: Collection[Bit]) -> None:
        self._path, self._tick, self._codes = path, tick, codes
        wanted: dict[Hashable, list[int]] = defaultdict(list)
        for net, place in bits:
            wanted[net].append(place)
        self._places = {code: places for code, places in wanted.items() if isinstance(code, bytes)}
        self._now = 0  # ticks
        self._line = 1  # of the text in hand

    def read(self, blocks: Iterable[Block]) -> Iterator[Stretch]:
        rest = b""  # a comment or a change that goes on in the next block
        for block in blocks:
            self._line = block.line - rest.count(b"\n")
            text, cut_off = self._ending(rest, block) if block.last else (rest + block.text, False)
            words, rest = self._whole_items(text)
            if len(rest) > MAX_LINE:
                raise refusal(
                    self._path, f"this goes on for more than {MAX_LINE >> 20} MB. Is $end missing?", self._line
                )
            if (pause := self._pause(words)) is not None:
                yield self._stretch(Words(words.text[len(_MARGIN) :][:pause]), 1.0, "The dump was paused with $dumpoff")
                return
            cut_off |= block.last and bool(rest)
            yield self._stretch(words, block.done, "The file is cut off" if cut_off else None)

    def _ending(self, rest: bytes, block: Block) -> tuple[bytes, bool]:
        """The end of the file, without a last word that may be incomplete; and whether it is cut off."""
        text = rest + block.text.rstrip(b"\0")
        if not text[-1:].strip():
            return text, block.broken
        words = Words(text + b"\n")
        if not len(words.starts):
            return b"", block.broken
        word = words[-1]
        if words.is_code[-1] or word[:1] not in b"#$":
            code = word if words.is_code[-1] else word[1:]
            whole = [known for known in self._codes if known.startswith(code)] == [code]
        else:
            whole = word == b"$end" or (word[1:].isdigit() and int(word[1:20]) > self._now)
        return (text + b"\n", block.broken) if whole else (text[: words.offset(-1)], True)

    def _whole_items(self, text: bytes) -> tuple[Words, bytes]:
        words, rest = Words(text), b""
        if words.find(b"$comment"):
            *_, last = _COMMENT.finditer(text + b" ")
            if not last[1]:
                text, rest = text[: last.start()], text[last.start() :]
            text = _COMMENT.sub(lambda comment: b" " + b"\n" * comment[0].count(b"\n"), text)
            words = Words(text)
        if words.unfinished:
            text, rest = text[: words.offset(-1)], text[words.offset(-1) :] + rest
            words = Words(text)
        return words, rest

    def _pause(self, words: Words) -> int | None:
        """Where dumping stops in mid-run. What the chips were sent from there on is not known."""
        for index in words.find(b"$dumpoff"):
            before = words.stamps[words.stamps < index]
            if self._now or (len(before) and words[before[-1]].strip(b"#0")):
                return words.offset(index)
        return None

    def _stretch(self, words: Words, done: float, cut_off: str | None) -> Stretch:
        times = self._times(words)
        waves = {}
        for (code, places), (changes, stamps) in zip(self._places.items(), words.changes_of(self._places), strict=True):
            at = times.take(stamps)
            for place, levels in zip(places, words.levels(changes, places), strict=True):
                waves[Bit(code, place)] = Wave(at, levels)
        return Stretch(waves, int(times[-1]), done, cut_off)

    def _times(self, words: Words) -> Times:
        """The time before the first stamp, then that of each."""
        ticks, unreadable = words.ticks()
        if len(words.strays) or len(unreadable):
            raise self._refusal(words, min([*words.strays[:1], *unreadable[:1]]), "is neither a time nor a change")
        ticks = np.concatenate([[self._now], ticks])
        if (backwards := ticks[1:] < ticks[:-1]).any():
            raise self._refusal(words, words.stamps[backwards.argmax()], "goes back in time")
        self._now = int(ticks[-1])
        up, down = self._tick.as_integer_ratio()
        if max(self._now, 1) * self._tick > MAX_TIME or self._now * up >= 1 << 62:
            raise refusal(self._path, TOO_LONG)
        return ticks * up if down == 1 else (ticks * up + down // 2) // down

    def _refusal(self, words: Words, index: int, problem: str) -> InputError:
        line = self._line + words.text.count(b"\n", 0, words.starts[index])
        return refusal(self._path, f"{quoted(words[index])} {problem}. The file is damaged; dump it again.", line)
