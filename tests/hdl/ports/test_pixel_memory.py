"""The frame buffer behind the bus. It has 24 pixels, from word 32 on."""

import pytest
from amaranth.hdl import Module

from tests.hdl.simulator import drive, pulse, simulate, stalling_sink, ticks, until, wide_ports
from tlctwin.hdl.options import ControllerSettings, Picture
from tlctwin.hdl.ports.access import split
from tlctwin.hdl.ports.buses import AxiLiteSlave, WishboneSlave
from tlctwin.hdl.ports.pixel_memory import PixelMemory, index_bits
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5916

from .test_buses import axi_address, axi_response, registers, wishbone_cycle

FIRST, PIXELS = 32, 24


def settings(colours=4, depth=8, gamma=1, pixels="bus"):
    core = CoreSettings(part=TLC5916, chips=3 * colours, depth=depth)
    return ControllerSettings(core=core, picture=Picture(gamma=gamma, colours=colours), pixels=pixels, bus="wishbone")


async def access(ctx, port, index, value=None, lanes=0b1111):
    drive(
        ctx,
        port,
        request=1,
        index=index,
        write=value is not None,
        value=0xDEAD if value is None else value,
        lanes=lanes,
    )
    (result,) = await ctx.tick().sample(port.result).until(port.done)
    drive(ctx, port, request=0)
    await ticks(ctx, 2)
    assert not ctx.get(port.done)
    return result


def test_its_port_has_whole_words_and_an_address_bit_more_than_the_registers():
    assert (index_bits(settings()), index_bits(settings(pixels="stream"))) == (6, 5)
    widths = {"access.index": 6, "access.value": 32, "access.lanes": 4, "access.result": 32}
    assert wide_ports(PixelMemory(settings())).items() >= widths.items()


@pytest.mark.parametrize(("options", "kept"), [({}, 0xFFFF_FFFF), ({"colours": 1, "depth": 9, "gamma": None}, 0x1FF)])
def test_a_pixel_reads_back_and_each_byte_has_its_lane(options, kept):
    memory = PixelMemory(settings(**options))

    async def bench(ctx):
        last = FIRST + PIXELS - 1
        await access(ctx, memory.access, FIRST, 0x1122_3345)
        await access(ctx, memory.access, last, 0xFFFF_FFFF)
        await access(ctx, memory.access, last, 0x1122_3344, lanes=0b0101)
        found = [await access(ctx, memory.access, index) for index in (FIRST, FIRST + 1, last, FIRST)]
        assert found == [word & kept for word in (0x1122_3345, 0, 0xFF22_FF44, 0x1122_3345)]

    simulate(memory, bench)


@pytest.mark.parametrize("index", [3, FIRST + PIXELS])
def test_a_word_with_no_pixel_reads_0_and_takes_no_write(index):
    memory = PixelMemory(settings())

    async def bench(ctx):
        await access(ctx, memory.access, FIRST + 3, 7)
        await access(ctx, memory.access, index, 9)
        assert [await access(ctx, memory.access, it) for it in (index, FIRST + 3)] == [0, 7]

    simulate(memory, bench)


@pytest.mark.parametrize(
    ("colours", "word", "rest"),
    [(1, 0, []), (2, 0x22, [0x22]), (3, 0x2233, [0x22, 0x33]), (4, 0x4400_2233, [0x22, 0x33, 0x44])],
)
def test_a_swap_sends_every_pixel_and_a_write_waits_for_it(colours, word, rest):
    """A word is 0xWWRRGGBB."""
    memory, samples, red = PixelMemory(settings(colours)), [], 8 * min(colours - 1, 2)

    async def bench(ctx):
        for pixel in range(PIXELS):
            await access(ctx, memory.access, FIRST + pixel, word | pixel + 1 << red)
        assert samples == []
        await pulse(ctx, memory.swap)
        await access(ctx, memory.access, FIRST + PIXELS - 1, word | 99 << red)
        assert not ctx.get(memory.busy)
        await pulse(ctx, memory.swap)
        await until(ctx, ~memory.busy)
        await ticks(ctx, 20)

    simulate(memory, bench, stalling_sink(memory.o, samples))
    reds = [*range(1, PIXELS + 1), *range(1, PIXELS), 99]
    assert [data for data, _ in samples] == [sample for it in reds for sample in (it, *rest)]
    assert [n + 1 for n, (_, last) in enumerate(samples) if last] == [PIXELS * colours, 2 * PIXELS * colours]


async def on_wishbone(ctx, bus, index, value=None, lanes=0b1111):
    return await wishbone_cycle(ctx, bus, adr=index, we=value is not None, dat_w=value or 0, sel=lanes)


async def on_axi(ctx, bus, index, value=None, lanes=0b1111):
    writes = value is not None
    drive(ctx, bus, awvalid=writes, wvalid=writes, arvalid=not writes, wdata=value or 0, wstrb=lanes)
    drive(ctx, bus, **{"awaddr" if writes else "araddr": 4 * index})
    await axi_address(ctx, bus, writes)
    drive(ctx, bus, awvalid=0, wvalid=0, arvalid=0)
    return (await axi_response(ctx, bus, "b" if writes else "r", "rdata"))[0]


@pytest.mark.parametrize(("slave", "transfer"), [(WishboneSlave, on_wishbone), (AxiLiteSlave, on_axi)])
def test_the_buffer_takes_any_lanes_and_a_register_beside_it_needs_both_low_bytes(slave, transfer):
    m, log = Module(), []
    m.submodules.memory = memory = PixelMemory(settings())
    m.submodules.slave = slave = slave(6)
    behind = split(m, slave.access, memory.access)

    async def bench(ctx):
        for lanes in 0b0011, 0b1101, 0b1110:
            await transfer(ctx, slave.bus, 18, 0x1234, lanes)
        await transfer(ctx, slave.bus, FIRST + 2, 0x5566_7788, lanes=0b1110)
        assert [await transfer(ctx, slave.bus, index) for index in (FIRST + 2, 2)] == [0x5566_7700, 0xA502]

    simulate(m, bench, registers(behind, log))
    assert log == [(18, 0x1234), 18, 18, 2]
