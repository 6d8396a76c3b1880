"""Each stage by itself, against whole-number arithmetic."""

import pytest

from tests.hdl.simulator import drive, simulate, wide_ports
from tlctwin.hdl.pixels.budget import Budget
from tlctwin.hdl.pixels.gamma import Gamma
from tlctwin.hdl.pixels.quantise import Quantise
from tlctwin.hdl.pixels.scale import Scale

either_multiplier = pytest.mark.parametrize("serial", [False, True])


def through(stage, frames, count, **inputs):
    """The first `count` samples that come out, as (clock, data, last, colour). The colours go round from 0 to 3."""
    out = []

    async def source(ctx):
        drive(ctx, stage, **inputs)
        await ctx.tick()  # a ROM's first word comes a clock after power-on
        for frame in frames:
            for n, sample in enumerate(frame):
                drive(ctx, stage.i, valid=1, payload={"data": sample, "last": n == len(frame) - 1, "colour": n % 4})
                while not (await ctx.tick().sample(stage.i.ready))[-1]:
                    pass
        drive(ctx, stage.i, valid=0)

    async def sink(ctx):
        drive(ctx, stage.o, ready=1)
        clock = 0
        while len(out) < count:
            *_, valid, sample = await ctx.tick().sample(stage.o.valid, stage.o.payload)
            out.extend([(clock, sample.data, sample.last, sample.colour)] * valid)
            clock += 1

    simulate(stage, sink, source)
    return out


def data(samples):
    return [value for _, value, _, _ in samples]


@either_multiplier
@pytest.mark.parametrize("gain", [0, 1, 0x55, 0xAA, 255, 256])
def test_a_product_is_rounded_down_and_keeps_its_marks(serial, gain):
    frame = [0xFFFF, 0, 1, 0x8000, 0x5A5B]
    out = through(Scale(16, serial=serial), [frame], 5, gain=gain)
    assert [sample[1:] for sample in out] == [(x * gain // 256, n == 4, n % 4) for n, x in enumerate(frame)]
    assert out[4][0] - out[3][0] == (13 if serial else 1)


@pytest.mark.parametrize(
    ("curve", "levels"),
    [
        (1, [0, 256, 5138, 5395, 5652, 65520]),
        (2, [0, 1, 403, 444, 487, 65520]),
        ("cie1931", [0, 28, 568, 597, 626, 65520]),  # L* is 8, where the straight part ends, at 20.4
    ],
)
def test_a_curve_in_sixteenths_of_a_level(curve, levels):
    assert data(through(Gamma(curve, 12), [[0, 1, 20, 21, 22, 255]], 6)) == levels


def test_a_half_rounds_up():
    assert data(through(Quantise(4, dither=False), [[7, 8, 23, 24, 240]], 5)) == [0, 1, 1, 2, 15]


def test_dithering_lights_n_sixteenths_in_n_of_16_frames():
    levels = data(through(Quantise(4, dither=True), [range(16, 33)] * 16, 17 * 16))
    assert [sum(levels[n::17]) for n in range(17)] == list(range(16, 33))


@either_multiplier
@pytest.mark.parametrize(
    ("limit", "weights", "frames"),
    [
        (1020, [1, 1, 1, 1], {(255, 255, 255, 255): 256}),
        (1019, [1, 1, 1, 1], {(255, 255, 255, 255): 255, (255, 255, 255, 254): 256}),
        (4, [1, 1, 1, 1], {(255, 255, 255, 255): 1, (0, 0, 0, 0): 256, (0, 0, 0, 8): 128}),
        (0, [1, 1, 1, 1], {(255, 255, 255, 255): 0}),
        (100, [0, 1, 1, 0, 1], {(255, 50, 25, 255, 25): 256, (1, 100, 200, 1, 0): 85, (0, 0, 0, 0, 101): 253}),
        (100, [1, 0], {(200, 255): 128, (100, 255): 256}),
        (259, [256, 3, 0], {(1, 1, 255): 256, (0, 87, 9): 254, (2, 2, 0): 128, (255, 255, 0): 1}),
    ],
)
def test_the_budgets_gain_is_the_limit_over_the_sum_of_weighted_samples(serial, limit, weights, frames):
    """`frames` gives each one's gain in 256ths."""
    wanted = [sample * gain // 256 for frame, gain in frames.items() for sample in frame]
    twice = [frame for frame in frames for _ in range(2)]
    assert data(through(Budget(8, weights=weights, limit=limit, serial=serial), twice, len(wanted))) == wanted


def test_a_sample_carries_its_end_mark_and_one_of_four_colours():
    sample = {"i.payload": 8 + 1 + 2, "o.payload": 8 + 1 + 2}
    assert wide_ports(Scale(8, serial=False)) == sample | {"gain": 9}
    assert wide_ports(Budget(8, weights=[1], limit=1, serial=False)) == sample
    assert wide_ports(Gamma(1, depth=4)) == sample
