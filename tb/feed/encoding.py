"""How a frame's values travel in a design's words, and which levels they stand for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from tlctwin.display.gamma import Gamma, linear_light
from tlctwin.models.errors import InputError
from tlctwin.models.result import Floats
from tlctwin.support.units import counted

from .ports import FeedPorts
from .settings import Feed, Framing, Scale

Values = NDArray[np.int64]  # of a frame, in the order of sending

MOST_BITS = 16
MOST_PLANES = 12
USUAL_GAMMAS: tuple[Gamma, ...] = (2.2, 2.0, 2.4, 2.5, 2.6, 2.8, 1.8, 3.0, "cie1931")

_LEAST_BITS = 6  # of a value for a PWM chip
_SCALES = {
    "top": "in the top bits of a level",
    "repeat": "repeated to fill a level",
    "low": "in the low bits of a level",
}


@dataclass(frozen=True, kw_only=True)
class Encoding:
    """The values are laid end to end, `stride` bits apart, and cut into words."""

    bits: int  # of a value
    depth: int  # of a level
    stride: int
    word: int
    big_endian: bool = False  # the first value is in the top bits of the first word
    scale: Scale = "top"
    gamma: Gamma | None = None  # in place of `scale`
    latency: int | None = None  # of a read, in clocks
    framing: Framing | None = None

    def words(self, values: Values) -> list[int]:
        places = np.arange(self.stride)[:: -1 if self.big_endian else 1]
        stream = (values[:, None] >> places.clip(max=MOST_BITS) & 1).astype(np.uint8).ravel()
        rows = np.pad(stream, (0, -len(stream) % self.word)).reshape(-1, self.word)
        packed = np.packbits(rows[:, ::-1] if self.big_endian else rows, axis=1, bitorder="little")
        return [int.from_bytes(row.tobytes(), "little") for row in packed]

    def levels(self, values: Values) -> Floats:
        spare = self.depth - self.bits
        if self.gamma is not None:
            return (linear_light(self.gamma, values / ((1 << self.bits) - 1)) * ((1 << self.depth) - 1)).round(6)
        if self.scale == "low":
            return values.astype(float)
        copies = -(-self.depth // self.bits) if self.scale == "repeat" else 1
        repeated = sum(values << self.bits * n for n in range(copies))
        return np.floor(repeated * 2.0 ** (spare - self.bits * (copies - 1)))

    def readings(self, feed: Feed) -> list["Encoding"]:
        """The usual ways to make levels of the same words, the plainest first."""
        if feed.gamma is not None or feed.scale:
            return [replace(self, gamma=feed.gamma, scale=feed.scale or self.scale)]
        scales: tuple[Scale, ...] = ("top", "repeat", "low") if self.bits < self.depth else ("top",)
        gammas = (1.0,) * (self.bits < self.depth - 1) + USUAL_GAMMAS * (min(self.bits, self.depth) > 4)
        return [*(replace(self, scale=it) for it in scales), *(replace(self, gamma=it) for it in gammas)]

    def __str__(self) -> str:
        end = "high" if self.big_endian else "low"
        phrases = [f"values of {counted(self.bits, 'bit')}"]
        if self.word > self.stride:
            phrases.append(f"{self.word / self.stride:g} a word, the first in the {end} bits")
        elif self.word < self.stride:
            phrases.append(f"{self.stride / self.word:g} words each, the {end} bits first")
        if self.gamma is not None:
            phrases.append(f"through a gamma of {self.gamma} to levels of {self.depth} bits")
        elif self.bits < self.depth:
            phrases.append(_SCALES[self.scale])
        elif self.bits > self.depth:
            phrases.append(f"of which the top {self.depth} show")
        if self.latency is not None:
            phrases.append(f"read with a latency of {counted(self.latency, 'clock')}")
        if self.framing:
            phrases.append({"raw": "as raw bytes", "adalight": "as Adalight", "tpm2": "as TPM2"}[self.framing])
        return ", ".join(phrases)


def candidates(feed: Feed, ports: FeedPorts, count: int, level_bits: int, depth: int | None) -> list[Encoding]:
    """The usual ways to send `count` values through these ports, the likeliest first. `depth` is the user's."""
    if depth is not None and not 1 <= depth <= MOST_PLANES:
        raise InputError(f"The depth is {depth} bits; give 1 to {MOST_PLANES}.")
    found: list[Encoding] = []
    latencies: list[int | None] = [1, 0, 2, 3] if feed.latency is None else [feed.latency]
    framings: list[Framing | None] = [feed.framing] if feed.framing else ["adalight", "tpm2", "raw"]
    for bits in [feed.bits] if feed.bits else _value_widths(ports, count, depth or level_bits, depth is None):
        shown = depth or (level_bits if level_bits > 1 else min(bits, MOST_PLANES))
        for (word, stride, big_endian), latency, framing in product(
            _packings(ports, count, bits),
            latencies if ports.kind == "read port" else [None],
            framings if ports.kind == "UART" else [None],
        ):
            if framing in (None, "raw") or bits == 8 or feed.framing:
                packing = Encoding(bits=bits, depth=shown, stride=feed.stride or stride, word=feed.word or word)
                big_endian = big_endian if feed.big_endian is None else feed.big_endian
                found.append(replace(packing, big_endian=big_endian, latency=latency, framing=framing))
    return _checked(list(dict.fromkeys(found)), ports, count)


def _value_widths(ports: FeedPorts, count: int, depth: int, is_default: bool) -> list[int]:
    """The depth, and what else the width suggests: a share of a whole frame, a word, or a third of a pixel."""
    width = ports.width
    if ports.kind == "function" or width == count * depth:
        return [depth]
    least = depth if depth == 1 or not is_default else _LEAST_BITS
    if width % count == 0 and least <= width // count <= MOST_BITS:
        return sorted({depth, width // count}, reverse=width // count > depth == 1)
    others = [width, width // 3 * (width % 3 == 0), 8 * (width == 32)]
    others = [bits for bits in others if least <= bits <= MOST_BITS]
    return list(dict.fromkeys([*others[: width < depth or ports.kind == "UART"], depth, *others]))


def _packings(ports: FeedPorts, count: int, bits: int) -> Iterator[tuple[int, int, bool]]:
    """Each is the bits of a word, the stride, and whether it is big-endian."""
    width = ports.width
    if ports.kind == "function":
        yield bits, bits, False
    elif width % count == 0 and width // count >= bits:
        yield width, width // count, False
    elif width < bits:
        yield from ((width, -(-bits // width) * width, big_endian) for big_endian in (True, False))
        yield width, bits, True
    elif len(ports.roles["data"]) == 3:
        yield width, width // 3, True
    elif width == 3 * bits or (width, bits) == (32, 8):  # a pixel, with red at either end
        yield from ((3 * bits, bits, big_endian) for big_endian in (True, False))
        yield width, bits, False
    else:
        strides = [bits * (width % bits == 0), width, 16 * (width % 16 == 0 and bits > 8)]
        yield from ((width, stride, False) for stride in strides if stride)


def _checked(found: list[Encoding], ports: FeedPorts, count: int) -> list[Encoding]:
    fitting = [it for it in found if it.bits <= it.stride and (1 <= it.word <= ports.width or ports.kind == "function")]
    if not fitting:
        raise InputError(
            f"The [feed] keys do not fit a word of {ports.width} bits. "
            "`word` must be no more than that, and `stride` no less than `bits`."
        )
    room = 1 if ports.kind == "vector" else None
    if "address" in ports.roles:
        room = 1 << sum(ports.widths[name] for role in ("address", "line") for name in ports.roles.get(role, ()))
    if roomy := [it for it in fitting if room is None or count * it.stride <= room * it.word]:
        return roomy
    raise InputError(
        f"The {ports.kind} holds {counted(room or 0, 'word')} of {ports.width} bits, too little for {count} values of "
        f"{counted(fitting[0].bits, 'bit')}. Check --chips, --rows and --depth, or give the [display] and [feed] keys."
    )
