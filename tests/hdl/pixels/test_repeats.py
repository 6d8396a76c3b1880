"""When the pipeline sends a frame, and what it tells the host about that."""

import pytest

from tests.hdl.simulator import drive, levels_of, pulse, simulate, ticks, until, wide_ports
from tlctwin.hdl.options import ControllerSettings, Picture
from tlctwin.hdl.pixels.pipeline import Pipeline
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5941


def pipeline_for(samples=3, pixels="stream", **picture):
    core = CoreSettings(part=TLC5941, led_order=tuple(range(samples)))
    return Pipeline(ControllerSettings(core=core, picture=Picture(**picture), pixels=pixels))


async def put(ctx, pipeline, frame, last=True):
    ctx.set(pipeline.gains.brightness, 256)
    for n, sample in enumerate(frame, 1):
        drive(ctx, pipeline.i, valid=1, payload={"data": sample, "last": last and n == len(frame)})
        await until(ctx, pipeline.i.ready)
        await ctx.tick()
    drive(ctx, pipeline.i, valid=0)


async def take(ctx, pipeline):
    """The next frame, or as much of it as comes in 100 clocks, and the clocks at which its levels came."""
    levels, clocks = [], []
    drive(ctx, pipeline.o, ready=1)
    for clock in range(100):
        *_, valid, sample = await ctx.tick().sample(pipeline.o.valid, pipeline.o.payload)
        if valid:
            levels.append(sample.data)
            clocks.append(clock)
            if sample.last:
                break
    drive(ctx, pipeline.o, ready=0)
    await ticks(ctx, 3)
    return levels, clocks


async def next_frame(ctx, pipeline):
    return (await take(ctx, pipeline))[0]


async def shown_pulses(ctx, pipeline):
    """How many come as the core begins to show a frame."""
    count = 0
    for taken in 0, 1, 0, 0:
        ctx.set(pipeline.taken, taken)
        count += (await ctx.tick().sample(pipeline.shown))[-1]
    return count


def test_only_a_new_frame_counts_as_shown_though_the_core_holds_two():
    pipeline = pipeline_for(brightness=1)

    async def bench(ctx):
        for pair in (1, 0), (0, 1), (1, 1), (0, 0):
            for is_new in pair:
                await (put(ctx, pipeline, [1, 2, 3]) if is_new else pulse(ctx, pipeline.changed))
                assert await next_frame(ctx, pipeline) == [1, 2, 3]
            assert (await shown_pulses(ctx, pipeline), await shown_pulses(ctx, pipeline)) == pair

    simulate(pipeline, bench)


def test_each_frame_keeps_its_flag_while_the_core_stays_one_behind():
    pipeline, are_new, shown = pipeline_for(brightness=1), [1, 1, 1, 0, 1, 0, 0, 1, 1], []

    async def bench(ctx):
        for number, is_new in enumerate(are_new):
            await (put(ctx, pipeline, [1, 2, 3]) if is_new else pulse(ctx, pipeline.changed))
            await next_frame(ctx, pipeline)
            if number:
                shown.append(await shown_pulses(ctx, pipeline))

    simulate(pipeline, bench)
    assert shown == are_new[:-1]


def test_without_a_store_every_frame_is_new():
    pipeline = pipeline_for(gamma=2.2)

    async def bench(ctx):
        assert await shown_pulses(ctx, pipeline) == 1

    simulate(pipeline, bench)


def test_nothing_is_repeated_before_the_first_frame():
    pipeline = pipeline_for(brightness=1, dither=True)

    async def bench(ctx):
        await pulse(ctx, pipeline.changed)
        assert await next_frame(ctx, pipeline) == []

    simulate(pipeline, bench)


@pytest.mark.parametrize(("pixels", "clocks_a_sample"), [("stream", 1), ("uart", 13)])
def test_the_rate(pixels, clocks_a_sample):
    pipeline = pipeline_for(pixels=pixels, gamma=1, brightness=1)

    async def bench(ctx):
        await put(ctx, pipeline, [0, 51, 255])
        levels, clocks = await take(ctx, pipeline)
        assert (levels, clocks[2] - clocks[1]) == ([0, 819, 4095], clocks_a_sample)

    simulate(pipeline, bench)


@pytest.mark.parametrize("samples", [1, 2, 3])
def test_only_a_frame_of_the_wrong_length_is_dropped(samples):
    pipeline = pipeline_for(samples, brightness=1)

    async def bench(ctx):
        for length in samples, 1, 2, 3, 4, 5, 6, 7, samples:
            frame, whole = [10 * length + n for n in range(length)], length == samples
            await put(ctx, pipeline, frame)
            assert levels_of(ctx, pipeline, "waiting", "dropped") == (whole, not whole)
            assert await next_frame(ctx, pipeline) == (frame if whole else [])

    simulate(pipeline, bench)


def test_a_frame_from_the_serial_port_shows_only_once_it_is_finished_and_loses_its_padding():
    pipeline = pipeline_for(4, brightness=1)

    async def bench(ctx):
        for cut in [9], [9, 9, 9], [9, 9, 9, 9]:
            await put(ctx, pipeline, cut, last=False)
            await pulse(ctx, pipeline.restart)
            await put(ctx, pipeline, [1, 2, 3, 4, 0, 0], last=False)
            assert await next_frame(ctx, pipeline) == []
            await pulse(ctx, pipeline.finish)
            assert await next_frame(ctx, pipeline) == [1, 2, 3, 4]

    simulate(pipeline, bench)


def test_once_a_frame_is_lost_the_repeats_give_way_to_the_next():
    pipeline = pipeline_for(brightness=1, dither=True)

    async def bench(ctx):
        await put(ctx, pipeline, [1, 1, 1])
        assert await next_frame(ctx, pipeline) == [1, 1, 1]
        await pulse(ctx, pipeline.restart)  # nothing waits, so nothing is lost
        assert await next_frame(ctx, pipeline) == [1, 1, 1]
        await put(ctx, pipeline, [2, 2, 2])
        await pulse(ctx, pipeline.restart)
        assert ctx.get(pipeline.dropped)
        await ticks(ctx, 2)
        assert await next_frame(ctx, pipeline) == []
        await put(ctx, pipeline, [3, 3, 3])
        assert [await next_frame(ctx, pipeline) for _ in range(2)] == [[3, 3, 3]] * 2

    simulate(pipeline, bench)


def test_the_ports_are_as_wide_as_what_they_carry():
    pipeline = pipeline_for(gamma=2.2, colours=3, white_balance=(1, 1, 1))
    assert wide_ports(pipeline) == {"i.payload": 8 + 1, "o.payload": 12 + 1, "gains": 4 * 9}


def test_a_frame_that_goes_out_again_is_marked_as_repeated():
    pipeline = pipeline_for(brightness=1)

    async def bench(ctx):
        await put(ctx, pipeline, [1, 2, 3])
        assert (await next_frame(ctx, pipeline), ctx.get(pipeline.repeated)) == ([1, 2, 3], 0)
        await pulse(ctx, pipeline.changed)
        assert (await next_frame(ctx, pipeline), ctx.get(pipeline.repeated)) == ([1, 2, 3], 1)

    simulate(pipeline, bench)
