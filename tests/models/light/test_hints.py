"""Each usual mistake, made by hand, gets its own hint."""

import numpy as np
import pytest

from tlctwin.models.light.hints import likely_cause
from tlctwin.models.parts import TLC5916, TLC5926, TLC5941


def noise(part, bits):
    """Three rows of two chains of three chips."""
    return np.random.default_rng(0).integers(0, 2**bits, (3, 2, 3 * part.outputs))


def hint(shown, frame, part, bits, dark_below=0):
    return likely_cause(np.array(shown), [frame], part, bits, dark_below)


def resent(frame, bits, change):
    """Each chain's bits in the order of sending, changed, and read back."""

    def chain(levels):
        stream = change("".join(f"{level:0{bits}b}" for level in reversed(levels)))
        return [int(stream[n : n + bits], 2) for n in range(0, len(stream), bits)][::-1]

    return [[chain(levels) for levels in row] for row in frame]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda bits: bits[::-1], "the whole stream is reversed"),
        (lambda bits: bits.translate(str.maketrans("01", "10")), "the data is inverted"),
        (lambda bits: bits[1:] + "1", "a clock too many"),
        (lambda bits: "1" + bits[:-1], "a clock too few"),
        (lambda bits: bits[12:] + "1" * 12, "shifted by one channel"),
        (lambda bits: "1" * 12 + bits[:-12], "shifted by one channel"),
        (lambda bits: bits[384:] + bits[192:384] + bits[:192], "the chips are swapped"),
    ],
)
def test_mistakes_in_the_stream(change, words):
    frame = noise(TLC5941, 12)
    assert words in hint(resent(frame, 12, change), frame, TLC5941, 12)


@pytest.mark.parametrize(
    ("part", "axis", "order", "words"),
    [
        (TLC5926, 0, [2, 1, 0], "the rows are reversed"),
        (TLC5926, 1, [1, 0], "the chains are swapped"),
        (TLC5926, 2, [n ^ 8 for n in range(48)], "the two bytes of each chip"),
        (TLC5916, 2, [n ^ 4 for n in range(24)], "the two halves of each chip"),
        (TLC5916, 2, [n ^ 7 for n in range(24)], "send OUT7 first"),
        (TLC5916, 2, [0, *range(23)], "a clock too many"),
        (TLC5916, 2, [*range(1, 24), 23], "a clock too few"),
    ],
)
def test_mistakes_in_the_order(part, axis, order, words):
    frame = noise(part, 4)
    assert words in hint(frame.take(order, axis), frame, part, 4)


@pytest.mark.parametrize(
    ("order", "words"), [([1, 2, 3, 4, 0], "off by one"), ([4, 0, 1, 2, 3], "off by one"), ([2, 3, 4, 0, 1], "")]
)
def test_rows_that_are_off_by_one(order, words):
    frame = np.arange(80).reshape(5, 1, 16)
    assert (hint(frame[order], frame, TLC5926, 7) or "").removeprefix("the rows are ") == words


def test_bit_planes_in_the_wrong_order():
    frame = noise(TLC5926, 3)
    assert "bits of each level" in hint(np.array([0, 4, 2, 6, 1, 5, 3, 7])[frame], frame, TLC5926, 3)


def test_levels_too_short_to_shine_are_expected_dark():
    frame = noise(TLC5926, 3)
    assert "rows are reversed" in hint(np.array([0, 0, 2, 3, 4, 5, 6, 7])[frame[::-1]], frame, TLC5926, 3, dark_below=2)


def test_two_wrong_leds_are_enough_for_a_hint():
    frame = np.array([[[1] + [0] * 15]])
    assert "send OUT15 first" in hint(frame[..., ::-1], frame, TLC5926, 1)
