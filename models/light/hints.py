"""The usual mistakes of a controller, tried on the expected frame to see which gives the light that was seen."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..parts import Part

Frame = NDArray[np.int64]  # [row][chain][channel]

_ALL, _BUT_FIRST, _BUT_LAST = slice(None), slice(1, None), slice(-1)


def likely_cause(shown: Frame, frames: Sequence[Frame], part: Part, depth: int, dark_below: int) -> str | None:
    """A level has `depth` bits, and those under `dark_below` are dark."""

    def misfits(levels: Frame, channels: slice) -> int:
        return int((np.where(levels < dark_below, 0, levels) != shown)[..., channels].sum())

    for frame in frames:
        for hint, levels, channels in _mistakes(frame, part, depth):
            # One wrong LED proves nothing, and in a moving picture the next frame is itself a shift of this one.
            if not misfits(levels, channels) and all(misfits(other, channels) > 1 for other in frames):
                return hint
    return None


def _mistakes(frame: Frame, part: Part, depth: int) -> Iterator[tuple[str, Frame, slice]]:
    """Each with the frame that it gives, and the channels that it does not leave to chance."""
    word, bits = part.level_bits, max(part.level_bits, depth)  # a channel's stages, and a level's bits
    chips = frame.reshape(*frame.shape[:2], -1, part.outputs)
    mirrored = sum(((frame >> bit) & 1) << (bits - 1 - bit) for bit in range(bits)) + 0 * frame
    yield "the bits of each level are reversed: send the most significant first", mirrored, _ALL
    backwards = chips[..., ::-1].reshape(frame.shape)
    yield f"the channels of each chip are reversed: send OUT{part.outputs - 1} first", backwards, _ALL
    yield "the chips are swapped: send the farthest chip first", chips[:, :, ::-1].reshape(frame.shape), _ALL
    yield "all the channels are reversed: send the last channel first", frame[..., ::-1], _ALL
    yield "the whole stream is reversed, bits and channels", mirrored[..., ::-1], _ALL
    halves_swapped = np.roll(chips, part.outputs // 2, axis=-1).reshape(frame.shape)
    yield f"the two {'bytes' if part.outputs == 16 else 'halves'} of each chip are swapped", halves_swapped, _ALL
    yield "the chains are swapped: the lowest bit of the vector is chain 0", frame[:, ::-1], _ALL
    yield "the rows are reversed", frame[::-1], _ALL
    yield "the data is inverted", (1 << bits) - 1 - frame, _ALL
    for by in (1, -1):
        yield "the rows are off by one", np.roll(frame, by, axis=0), _ALL
    late, early = "shifted by one bit, a clock too many", "shifted by one bit, a clock too few"
    if word == 1:
        yield f"the data is {late}", np.roll(frame, 1, axis=-1), _BUT_FIRST
        yield f"the data is {early}", np.roll(frame, -1, axis=-1), _BUT_LAST
        return
    yield f"the data is {late}", (frame << 1 | np.roll(frame, 1, axis=-1) >> word - 1) & (1 << word) - 1, _BUT_FIRST
    yield f"the data is {early}", frame >> 1 | (np.roll(frame, -1, axis=-1) & 1) << word - 1, _BUT_LAST
    for by, channels in ((1, _BUT_FIRST), (-1, _BUT_LAST)):
        yield "the data is shifted by one channel", np.roll(frame, by, axis=-1), channels
