"""AXI4-Stream video, beat by beat. A picture has three lines of eight pixels."""

import random

import pytest

from tests.hdl.simulator import drive, simulate, stalling_sink, ticks, wide_ports
from tlctwin.hdl.options import ControllerSettings, Picture
from tlctwin.hdl.ports.video import VideoInput
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5916

WIDTH, PIXELS = 8, 24


def video_input(colours, depth=8, gamma=1):
    core = CoreSettings(part=TLC5916, chips=3 * colours, depth=depth)
    picture = Picture(gamma=gamma, colours=colours, width=WIDTH)
    return VideoInput(ControllerSettings(core=core, picture=picture, pixels="axis-video"))


def picture(first=0):
    """Each beat is tdata, tuser and tlast."""
    return [(first + n, n == 0, n % WIDTH == WIDTH - 1) for n in range(PIXELS)]


def frames_of(beats, colours=1):
    """Both sides stall at random."""
    video, dice, samples = video_input(colours), random.Random(1), []

    async def source(ctx):
        for tdata, tuser, tlast in beats:
            drive(ctx, video.i, tvalid=0, tdata=0xEE, tuser=1, tlast=1)
            await ticks(ctx, dice.randrange(3))
            drive(ctx, video.i, tvalid=1, tdata=tdata, tuser=tuser, tlast=tlast)
            await ctx.tick().until(video.i.tready)
        drive(ctx, video.i, tvalid=0)
        await ticks(ctx, 60)

    simulate(video, source, stalling_sink(video.o, samples))
    frames = [[]]
    for data, last in samples:
        frames[-1].append(data)
        frames += [[]] * last
    assert frames.pop() == []
    return frames


@pytest.mark.parametrize(
    ("colours", "tdata", "samples"),
    [
        (1, 0x11, [0x11]),
        (2, 0x2211, [0x11, 0x22]),
        (3, 0x113322, [0x11, 0x22, 0x33]),
        (4, 0x44113322, [0x11, 0x22, 0x33, 0x44]),
    ],
)
def test_green_is_the_lowest_byte_then_blue_and_red(colours, tdata, samples):
    assert frames_of([(tdata, *marks) for _, *marks in picture()], colours) == [samples * PIXELS]


@pytest.mark.parametrize(
    ("colours", "depth", "gamma", "bits"), [(1, 1, None, 8), (1, 8, None, 8), (1, 9, None, 16), (3, 9, 1, 24)]
)
def test_tdata_is_whole_bytes(colours, depth, gamma, bits):
    ports = wide_ports(video_input(colours, depth, gamma))
    assert {name: width for name, width in ports.items() if name.startswith("i.")} == {"i.tdata": bits}


def test_pixels_outside_a_frame_are_thrown_away():
    strays = [(200, 0, 0), (201, 0, 1)]
    frames = frames_of([*strays, *picture(), *strays, *picture(100)])
    assert frames == [list(range(PIXELS)), list(range(100, 100 + PIXELS))]


def with_tlast_flipped(at):
    return [(data, first, last ^ (n == at)) for n, (data, first, last) in enumerate(picture())]


@pytest.mark.parametrize("colours", [1, 3])
@pytest.mark.parametrize("spoil", [with_tlast_flipped, lambda at: picture()[: at or 1]], ids=["line", "cut"])
@pytest.mark.parametrize("at", [0, 1, WIDTH - 1, WIDTH, PIXELS - 2, PIXELS - 1])
def test_a_spoilt_frame_ends_at_a_wrong_length_and_the_next_is_whole(spoil, at, colours):
    spoilt, whole = frames_of([*spoil(at), *picture(100)], colours)
    assert len(spoilt) != PIXELS * colours
    assert (len(whole), whole[colours > 1 :: colours]) == (PIXELS * colours, list(range(100, 100 + PIXELS)))
