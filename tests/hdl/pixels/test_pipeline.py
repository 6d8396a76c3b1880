"""The pixel pipeline by itself, against the numpy reference and against values worked out by hand."""

import random

import numpy as np
import pytest
from amaranth.sim import Simulator

from tlctwin.display.shading import expected_levels
from tlctwin.hdl.options import ControllerSettings, Picture, gain
from tlctwin.hdl.pixels.pipeline import Pipeline
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5941

SHUFFLED = (3, None, 15, 0, 7, None, 9, 1, 12)


def settings_for(depth=12, order=None, serial=False, **picture):
    core = CoreSettings(part=TLC5941, depth=depth, led_order=order)
    return ControllerSettings(core=core, picture=Picture(**picture), pixels="uart" if serial else "stream")


def run(settings, frames, count, brightness_after=None):
    """The first `count` frames that come out, in the LEDs' order, with stalls on both sides."""
    pipeline, rng, out = Pipeline(settings), random.Random(1), []

    async def source(ctx):
        for frame in frames:
            for position, sample in enumerate(frame):
                ctx.set(pipeline.i.valid, 0)
                for _ in range(rng.choice((0, 0, 2))):
                    await ctx.tick()
                ctx.set(pipeline.i.payload, {"data": int(sample), "last": position == len(frame) - 1})
                ctx.set(pipeline.i.valid, 1)
                await ctx.tick().until(pipeline.i.ready)
        ctx.set(pipeline.i.valid, 0)

    async def sink(ctx):
        balance = [gain(factor) for factor in settings.picture.white_balance or ()]
        ctx.set(pipeline.gains, {"brightness": gain(settings.brightness or 0), "white_balance": balance})
        levels = []
        for _ in range(count * 100 * settings.samples):
            ctx.set(pipeline.o.ready, ready := rng.random() < 0.7)
            change = brightness_after is not None and not out and len(levels) == 5
            ctx.set(pipeline.changed, change)
            if change:
                ctx.set(pipeline.gains.brightness, gain(brightness_after))
            _, _, valid, payload = await ctx.tick().sample(pipeline.o.valid, pipeline.o.payload)
            if valid and ready:
                levels.append(payload.data)
                if payload.last:
                    out.append(levels)
                    levels = []
            if len(out) == count:
                return

    simulator = Simulator(pipeline)
    simulator.add_clock(1e-6)
    simulator.add_testbench(source, background=True)
    simulator.add_testbench(sink)
    simulator.run()
    leds = np.zeros((len(out), settings.core.leds), int)
    for position, led in enumerate(settings.core.led_order or range(16)):
        if led is not None:
            leds[:, led] = [levels[position] for levels in out]
    return leds


@pytest.mark.parametrize(
    ("picture", "samples", "levels"),
    [
        ({"gamma": 2.2}, [0, 1, 64, 128, 255], [0, 0, 196, 899, 4095]),
        ({"gamma": 1}, [0, 1, 51, 255], [0, 16, 819, 4095]),
        ({"gamma": "cie1931"}, [0, 10, 51, 153, 255], [0, 18, 122, 1152, 4095]),  # L* 20 is 2.99%, L* 60 is 28.12%
        ({"brightness": 0.25}, [0, 1, 2, 1000, 4095], [0, 0, 1, 250, 1024]),
        ({"brightness": 0}, [4095], [0]),
        ({"colours": 3, "white_balance": (1, 0.5, 0.75)}, [400] * 5, [400, 200, 300, 400, 200]),
        ({"budget": 0.125}, [4095] * 4, [2047] * 4),
        ({"budget": 0.125}, [4095] * 2, [4095] * 2),  # exactly at the limit
    ],
)
def test_known_values(picture, samples, levels):
    settings = settings_for(**picture)
    frame, wanted = (values + [0] * (16 - len(values)) for values in (samples, levels))
    assert expected_levels(settings, frame).tolist() == wanted
    assert run(settings, [frame], 1).tolist() == [wanted]


@pytest.mark.parametrize("curve", [1, 1.8, 2.2, 3, "cie1931"])
def test_every_sample_of_a_curve(curve):
    settings, frames = settings_for(gamma=curve), np.arange(256).reshape(16, 16)
    assert (run(settings, frames, 16) == expected_levels(settings, frames)).all()


@pytest.mark.parametrize("seed", range(24))
def test_any_mix_of_options_matches_the_reference(seed):
    rng = random.Random(seed)
    serial = seed % 2 == 1
    settings = settings_for(
        depth=rng.choice((1, 4, 8, 12)),
        order=rng.choice((None, SHUFFLED)),
        serial=serial,
        gamma=rng.choice((2.2, "cie1931") if serial else (None, 2.2)),
        colours=3,
        white_balance=rng.choice((None, (1, rng.random(), rng.random()))),
        brightness=rng.choice((None, 1, rng.random())),
        budget=rng.choice((None, 0.01, 0.1, 0.3)),
    )
    top = 2**settings.sample_bits - 1
    frames = [[rng.randint(0, top) for _ in range(settings.samples)] for _ in range(3)] + [[top] * settings.samples]
    levels = run(settings, frames, 4)
    assert (levels == expected_levels(settings, frames)).all()
    if settings.picture.budget:
        assert (levels.mean(axis=1) <= settings.picture.budget * (2**settings.core.bits - 1)).all()


@pytest.mark.parametrize(("serial", "order"), [(False, None), (True, SHUFFLED)])
def test_the_budget_weighs_each_led_by_its_current(serial, order):
    """The budget is 80 mA: eight LEDs of 10 mA, but not three of 30 mA."""
    milliamperes = (30, 10) * 8
    settings = settings_for(depth=8, order=order, serial=serial, gamma=1, budget=0.25, weights=milliamperes)
    leds = np.array([0 if led is None else led for led in order or range(16)])
    frames = [255 * (leds % 2 == 1), 255 * (leds % 2 == 0), np.full(len(leds), 255)]
    levels = run(settings, frames, 3)
    drawn, asked = levels @ milliamperes / 255, [80, 240, 320] if order is None else [50, 60, 110]
    assert (levels == expected_levels(settings, frames)).all()
    assert drawn == pytest.approx(np.minimum(asked, 80), rel=0.03) and drawn.max() <= 80


@pytest.mark.parametrize(("serial", "budget"), [(False, None), (False, 0.05), (True, 0.05)])
def test_dithering_goes_on_with_no_input_and_averages_to_the_exact_level(serial, budget):
    settings = settings_for(depth=4, serial=serial, gamma=2.2, dither=True, budget=budget)
    frame = np.linspace(20, 255, 16).astype(int)
    levels, wanted = run(settings, [frame], 19), expected_levels(settings, frame)
    assert (wanted % 1 > 0).sum() > 8
    assert (levels[:16].mean(axis=0) == wanted).all()
    assert (levels[3:].mean(axis=0) == wanted).all()
    assert (abs(levels - wanted) < 1).all()


def test_half_a_level_dithers_at_half_the_refresh_rate_and_not_all_at_once():
    levels = run(settings_for(brightness=0.5, dither=True), [[1] * 16], 4)
    assert (levels[1:] != levels[:-1]).all()
    assert (levels.sum(axis=1) == 8).all()


def test_a_new_brightness_takes_the_next_whole_frame_with_no_input():
    levels = run(settings_for(brightness=1), [[1000] * 16], 3, brightness_after=0.5)
    assert levels.tolist() == [[1000] * 16, [500] * 16]


@pytest.mark.parametrize("length", [1, 15, 17, 32, 48])
def test_a_frame_of_the_wrong_length_never_comes_out(length):
    levels = run(settings_for(brightness=1), [[1] * 16, [2] * length, [3] * 16], 3)
    assert levels.tolist() == [[1] * 16, [3] * 16]
