"""Wishbone B4 and AXI4-Lite, clock by clock, in front of a stand-in for the registers."""

import pytest
from amaranth.hdl import ClockDomain, Module

from tests.hdl.simulator import drive, levels_of, simulate, ticks, until, wide_ports
from tlctwin.hdl.ports.access import ACCESS, share
from tlctwin.hdl.ports.buses import AxiLiteSlave, WishboneSlave

OKAY, SLVERR = 0, 2


def registers(access, log):
    """Register n reads 0xA500 + n, three clocks after the request. `log` gets each index, with the value if written."""

    async def serve(ctx):
        while True:
            await until(ctx, access.request)
            await ticks(ctx, 3)
            request, write, index, value = levels_of(ctx, access, "request", "write", "index", "value")
            assert request
            log.append((index, value) if write else index)
            drive(ctx, access, done=1, result=0xA500 + index)
            await ctx.tick()
            drive(ctx, access, done=0, result=0)

    return serve


def served(slave, master):
    log = []

    async def bench(ctx):
        await master(ctx, slave.bus)
        await ticks(ctx, 10)

    simulate(slave, bench, registers(slave.access, log))
    return log


def widths(slave):
    return {name[4:]: width for name, width in wide_ports(slave).items() if name.startswith("bus.")}


def test_the_buses_are_32_bits_wide_and_reach_32_registers():
    wishbone, axi_lite = WishboneSlave(), AxiLiteSlave()
    assert widths(wishbone) == {"adr": 5, "sel": 4, "dat_w": 32, "dat_r": 32}
    assert widths(axi_lite) == {"awaddr": 7, "araddr": 7, "wdata": 32, "rdata": 32, "wstrb": 4, "bresp": 2, "rresp": 2}


async def wishbone_cycle(ctx, bus, **levels):
    drive(ctx, bus, cyc=1, stb=1, **levels)
    await ctx.tick()
    await until(ctx, bus.ack)
    data = ctx.get(bus.dat_r)
    await ctx.tick()
    assert not ctx.get(bus.ack)
    drive(ctx, bus, cyc=0, stb=0)
    return data


def test_wishbone_cycles_back_to_back():
    async def master(ctx, bus):
        assert await wishbone_cycle(ctx, bus, adr=31, sel=15) == 0xA51F
        await wishbone_cycle(ctx, bus, adr=7, we=1, dat_w=0x1234_8765)
        assert await wishbone_cycle(ctx, bus, adr=2, we=0) == 0xA502

    assert served(WishboneSlave(), master) == [31, (7, 0x8765), 2]


@pytest.mark.parametrize(("lanes", "access"), [(0b0011, (7, 9)), (0b1101, 7), (0b1110, 7)])
def test_a_wishbone_write_needs_both_low_bytes(lanes, access):
    async def master(ctx, bus):
        await wishbone_cycle(ctx, bus, adr=7, we=1, dat_w=9, sel=lanes)

    assert served(WishboneSlave(), master) == [access]


@pytest.mark.parametrize("line", ["cyc", "stb"])
def test_wishbone_needs_both_cyc_and_stb(line):
    async def master(ctx, bus):
        drive(ctx, bus, **{line: 1})

    assert served(WishboneSlave(), master) == []


@pytest.mark.parametrize("clocks", [1, 2, 3, 4])
def test_a_wishbone_cycle_that_is_given_up_does_not_answer_the_next(clocks):
    async def master(ctx, bus):
        drive(ctx, bus, cyc=1, stb=1, adr=1)
        await ticks(ctx, clocks)
        drive(ctx, bus, cyc=0, stb=0)
        assert (await ctx.tick().sample(bus.ack))[-1] == 0
        assert await wishbone_cycle(ctx, bus, adr=2) == 0xA502

    assert served(WishboneSlave(), master) == [1, 2]


async def axi_response(ctx, bus, channel, *fields):
    """It must wait for a slow master, and come once."""
    valid, ready = getattr(bus, f"{channel}valid"), getattr(bus, f"{channel}ready")
    await until(ctx, valid)
    await ticks(ctx, 3)
    assert levels_of(ctx, bus, "rvalid", "bvalid") == (channel == "r", channel == "b")
    response = levels_of(ctx, bus, *fields)
    ctx.set(ready, 1)
    await ctx.tick()
    ctx.set(ready, 0)
    assert not ctx.get(valid)
    return response


async def axi_address(ctx, bus, writing):
    """Waits until the slave takes the transfer that is on offer, and nothing else."""
    taken = await ctx.tick().sample(bus.awready, bus.wready, bus.arready).until(bus.awready | bus.arready)
    assert taken == (writing, writing, not writing)


def test_an_axi_read():
    async def master(ctx, bus):
        drive(ctx, bus, arvalid=1, araddr=0x7C, awaddr=4, wstrb=15)
        await axi_address(ctx, bus, writing=False)
        drive(ctx, bus, arvalid=0)
        assert await axi_response(ctx, bus, "r", "rdata", "rresp") == (0xA51F, OKAY)

    assert served(AxiLiteSlave(), master) == [31]


@pytest.mark.parametrize("first", ["awvalid", "wvalid"])
@pytest.mark.parametrize(
    ("lanes", "response", "access"), [(0b0011, OKAY, (23, 0x8765)), (0b1101, SLVERR, 23), (0b1110, SLVERR, 23)]
)
def test_an_axi_write_needs_its_address_its_data_and_both_low_bytes(first, lanes, response, access):
    async def master(ctx, bus):
        drive(ctx, bus, **{first: 1})
        await ticks(ctx, 10)
        drive(ctx, bus, awvalid=1, wvalid=1, awaddr=0x5C, wdata=0x1234_8765, wstrb=lanes)
        await axi_address(ctx, bus, writing=True)
        drive(ctx, bus, awvalid=0, wvalid=0)
        assert await axi_response(ctx, bus, "b", "bresp") == (response,)

    assert served(AxiLiteSlave(), master) == [access]


def test_axi_reads_and_writes_take_turns():
    async def master(ctx, bus):
        drive(ctx, bus, arvalid=1, araddr=4, awvalid=1, wvalid=1, awaddr=8, wdata=3, wstrb=15, bready=1, rready=1)
        await ticks(ctx, 30)

    assert served(AxiLiteSlave(), master)[:4] == [1, (2, 3), 1, (2, 3)]


def test_a_host_alone_has_the_registers_to_itself():
    m, host, shared, log = Module(), ACCESS.create(), ACCESS.flip().create(), []
    m.domains.sync = ClockDomain()
    share(m, [host], shared)

    async def bench(ctx):
        drive(ctx, host, request=1, index=9)
        assert await ctx.tick().sample(host.result).until(host.done) == (0xA509,)

    simulate(m, bench, registers(shared, log))
    assert log == [9]


@pytest.mark.parametrize(("eager", "order"), [([0], [0] * 4), ([1], [1] * 4), ([0, 1], [0, 1] * 2)])
def test_hosts_that_share_the_registers_take_turns(eager, order):
    m, hosts, shared, log = Module(), [ACCESS.create(), ACCESS.create()], ACCESS.flip().create(), []
    share(m, hosts, shared)

    async def bench(ctx):
        for number in eager:
            drive(ctx, hosts[number], request=1, index=number)
        answers = []
        while len(answers) < 4:
            *_, first, second = await ctx.tick().sample(hosts[0].done, hosts[1].done)
            answers += [0] * first + [1] * second
        assert answers == order

    simulate(m, bench, registers(shared, log))
    assert log == order
