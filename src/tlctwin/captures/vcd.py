"""Value change dumps (IEEE 1364, clause 18), from simulators and from sigrok: the declarations."""

import re
from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import chain
from pathlib import Path

from tlctwin.models.errors import InputError
from tlctwin.models.parts.units import second
from tlctwin.pins import Signal
from tlctwin.support.text import decoded

from .ila import ila_markers, unbroken
from .recording import (
    MAX_LINE,
    MAX_NAME,
    MAX_SIGNALS,
    Bit,
    Recording,
    Stretch,
    override_notes,
    quoted,
    refusal,
    stated_rate,
)
from .sampling import SampleGrid
from .text import Block, read_blocks
from .vcd_changes import ChangeReader

MAX_HEADER = 256 << 20
MAX_DEPTH = 256  # of scopes
MAX_CODE = 200  # characters of an identifier code

_PICOSECONDS = {
    unit: Fraction(1000) ** power for power, unit in enumerate(("as", "fs", "ps", "ns", "us", "ms", "s"), -2)
}
_NOT_BITS = {b"real", b"realtime", b"shortreal", b"real_parameter", b"string", b"event"}
_KEYWORD = re.compile(rb"\$(\w+)\s")
_END = re.compile(rb"\$end(?!\S)")
_VAR_END = re.compile(rb"\s*(?:\S+\s+){3}")  # past the identifier code, which may be `$end` itself


class Vcd(Recording):
    kind = "VCD"
    sampled = False

    def __init__(self, path: Path, rate: float | None = None) -> None:
        self._path = path
        self._tick = Fraction(0)  # picoseconds
        self._scopes: list[str] = []
        self._codes: set[bytes] = set()
        self.signals: list[Signal] = []
        self._body_line, self._body_column = self._read_header()
        self.notes = override_notes(self.rate, rate)
        self.rate = rate or self.rate
        self._markers = ila_markers(self.signals)
        if self._markers:
            if not rate:
                raise refusal(
                    path,
                    "is from Vivado's ILA, so its times count samples, whatever its $timescale says. "
                    "Give the rate of the ILA's clock, as in --sample-rate 100MHz.",
                )
            self.kind, self.sampled = f"{self.kind} from Vivado's ILA", True
            self._tick = Fraction(second / rate).limit_denominator()
        if not self._tick:
            raise refusal(path, "does not give its unit of time. Add a first line such as: $timescale 1 ns $end")

    def read(self, bits: Collection[Bit]) -> Iterator[Stretch]:
        stretches = self._changes({*bits, *self._markers})
        if self._markers:
            stretches = unbroken(self._path, stretches, self._markers)
        if self.sampled or self.rate:
            stretches = SampleGrid(self.rate, float(self._tick), self._refusal_at).checked(stretches)
        return stretches

    def _refusal_at(self, time: int, problem: str) -> InputError:
        return InputError(f"{self._path}, at #{round(time / self._tick)}: {problem}")

    def _changes(self, bits: Collection[Bit]) -> Iterator[Stretch]:
        blocks = self._blocks(bits)
        block = next(block for block in blocks if block.last or block.line + block.text.count(b"\n") > self._body_line)
        text = block.text.split(b"\n", self._body_line - block.line)[-1][self._body_column :]
        body = chain([block._replace(text=text, line=self._body_line)], blocks)
        return ChangeReader(self._path, self._tick, self._codes, bits).read(body)

    def _blocks(self, bits: Collection[Bit]) -> Iterator[Block]:
        """The text, with the changes of at least these bits."""
        return read_blocks(self._path)

    def _read_header(self) -> tuple[int, int]:
        """Take in every declaration. Returns the line and the column at which the changes begin."""
        rest, size = b"", 0
        for block in self._blocks(()):
            text, done = rest + block.text, 0
            size += len(block.text)
            while keyword := _KEYWORD.search(text, done):
                skipped = _VAR_END.match(text, keyword.end()) if keyword[1] == b"var" else keyword
                if not (skipped and (end := _END.search(text, skipped.end()))):
                    break
                done = end.end()
                if keyword[1] == b"enddefinitions":
                    return block.line + text.count(b"\n", len(rest), done), done - text.rfind(b"\n", 0, done) - 1
                self._declare(keyword[1], text[keyword.end() : end.start()].split())
            rest = text[done:]
            if len(rest) > MAX_LINE:
                break
            if size > MAX_HEADER or len(self.signals) > MAX_SIGNALS:
                limit = f"{MAX_SIGNALS:,} signals in {MAX_HEADER >> 20} MB"
                raise refusal(self._path, f"declares more than the limit of {limit}. Dump only the chips' pins.")
        raise refusal(self._path, "is cut off before $enddefinitions, so it holds no changes. Dump it again.")

    def _declare(self, keyword: bytes, words: list[bytes]) -> None:
        if keyword == b"var":
            self._declare_signal(words)
        elif keyword == b"scope":
            self._scopes.append(decoded(b" ".join(words[1:])).removeprefix("\\"))
            if len(self._scopes) > MAX_DEPTH:
                raise refusal(self._path, f"nests scopes more than {MAX_DEPTH} deep, which is the limit.")
        elif keyword == b"upscope":
            del self._scopes[-1:]
        elif keyword == b"timescale":
            scale = re.fullmatch(r"([1-9]\d{0,8}(?:\.\d{1,9})?)([afpnum]?s)", decoded(b"".join(words)).lower())
            if not scale:
                raise refusal(self._path, f"has the $timescale {quoted(b' '.join(words))}. It should be like '1 ns'.")
            self._tick = Fraction(scale[1]) * _PICOSECONDS[scale[2]]
        elif keyword in (b"version", b"comment"):
            remark = decoded(b" ".join(words))
            if acquisition := re.search(r"Acquisition with \S+ channels(?: at (.*))?", remark):
                self.rate = stated_rate(acquisition[1] or "")
            self.sampled |= bool(acquisition or re.search("sigrok|saleae|digilent", remark, re.IGNORECASE))

    def _declare_signal(self, words: list[bytes]) -> None:
        if len(words) < 4 or not re.fullmatch(rb"\d{1,9}", words[1]) or len(words[2]) > MAX_CODE:
            raise refusal(
                self._path, f"declares {quoted(b' '.join(words))}. It should be like '$var wire 1 ! sclk $end'."
            )
        kind, width, code, *name = words
        self._codes.add(code)
        if kind not in _NOT_BITS and int(width):
            path = ".".join([*filter(None, self._scopes), decoded(b" ".join(name)).removeprefix("\\")])
            if len(path) > MAX_NAME:
                raise refusal(self._path, f"has a name of more than {MAX_NAME} characters, which is the limit.")
            self.signals.append(Signal.declared(path.replace(" [", "["), int(width), code))
