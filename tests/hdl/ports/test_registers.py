"""What each register does. Numbers and fields are spelt out from the manual's table of registers."""

import pytest

from tests.hdl.simulator import drive, pulse, simulate, until
from tlctwin.hdl.faults import FaultCode
from tlctwin.hdl.options import ControllerSettings, Picture
from tlctwin.hdl.ports import regmap
from tlctwin.hdl.ports.registers import RegisterFile
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5924, TLC5927
from tlctwin.models.parts.units import ms

PART, CHIPS, SHAPE, FEATURES, SAMPLES, FRAMES, BUSY, BRIGHTNESS, WHITE0, WHITE1, WHITE2, WHITE3 = range(12)
EVENTS, INTERRUPTS, CHANNEL, CHAIN, TRIM, DIAGNOSE, VERDICT, LED_FAULTS, CHIP_FAULTS, CHIPS_FOUND = range(12, 22)
COLOUR = Picture(gamma=2.2, colours=4, white_balance=(1, 0.75, 0.5, 0.25), brightness=0.125)

SWAP, LINE, WATCHDOG, COLOURS = range(22, 26)


def register_file(picture=None, pixels="stream", bus="wishbone", **core):
    core = CoreSettings(**{"part": TLC5924, "chips": 3, "chains": 2, "rows": 5} | core)
    return RegisterFile(ControllerSettings(core=core, picture=picture or Picture(), pixels=pixels, bus=bus))


class RegisterHost:
    def __init__(self, ctx, file):
        self.ctx, self.access = ctx, file.access

    async def read(self, index):
        return await self._access(index=index, write=0, value=0xFFFF)

    async def write(self, index, value):
        return await self._access(index=index, write=1, value=value)

    async def _access(self, **levels):
        drive(self.ctx, self.access, request=1, **levels)
        (result,) = await self.ctx.tick().sample(self.access.result).until(self.access.done)
        drive(self.ctx, self.access, request=0)
        return result


def recorder(log, when, *signals):
    async def record(ctx):
        async for _, _, now, *levels in ctx.tick().sample(when, *signals):
            log.extend([tuple(levels)] * now)

    return record


@pytest.mark.parametrize(
    ("options", "more"),
    [
        ({}, {}),
        ({"live_trim": True}, {FEATURES: 0b0100}),
        ({"diagnostics": True}, {FEATURES: 0b1000}),
        ({"pixels": "bus"}, {FEATURES: 0b01_0000}),
        ({"watchdog": 100 * ms}, {FEATURES: 0b10_0000}),
        ({"picture": Picture(brightness=1)}, {FEATURES: 0b0001, BRIGHTNESS: 256}),
        (
            {"picture": COLOUR, "pixels": "uart", "bus": None},
            {
                FEATURES: 0b0011,
                SAMPLES: 480,
                LINE: 120,
                COLOURS: 4,
                BRIGHTNESS: 32,
                WHITE0: 256,
                WHITE1: 192,
                WHITE2: 128,
                WHITE3: 64,
            },
        ),
    ],
)
def test_what_every_register_reads_after_a_reset(options, more):
    file = register_file(**options)

    async def bench(ctx):
        found = {index: await RegisterHost(ctx, file).read(index) for index in range(32)}
        assert found == dict.fromkeys(range(32), 0) | {PART: 5924, CHIPS: 3, SHAPE: 0x0502} | more

    simulate(file, bench)


def test_a_gain_stops_at_256_and_each_write_tells_the_pipeline_once():
    file, changes = register_file(COLOUR), []

    async def bench(ctx):
        host, before = RegisterHost(ctx, file), 32
        for value, held in (255, 255), (257, 256), (0, 0), (0x8001, 256), (129, 129):
            assert await host.write(BRIGHTNESS, value) == before
            assert await host.read(BRIGHTNESS) == ctx.get(file.gains.brightness) == held
            before = held
        await host.write(WHITE2, 7)
        assert list(ctx.get(file.gains.white_balance)) == [256, 192, 7, 64]

    simulate(file, bench, recorder(changes, file.changed))
    assert len(changes) == 6


def test_events_stay_until_cleared_and_only_the_chosen_ones_interrupt():
    file = register_file()

    async def bench(ctx):
        host = RegisterHost(ctx, file)

        async def state():
            return await host.read(FRAMES), await host.read(EVENTS), ctx.get(file.irq)

        await host.write(INTERRUPTS, 0b010)
        assert (await host.read(INTERRUPTS), await state()) == (0b010, (0, 0, 0))
        for _ in range(3):
            await pulse(ctx, file.shown)
        assert await state() == (3, 0b001, 0)
        await pulse(ctx, file.dropped)
        assert await state() == (3, 0b011, 1)
        await host.write(EVENTS, 0b010)
        assert await state() == (3, 0b001, 0)

    simulate(file, bench)


def test_trim_goes_to_the_selected_place_if_there_is_one():
    file, writes = register_file(live_trim=True), []
    trim = file.trim

    async def bench(ctx):
        host = RegisterHost(ctx, file)
        await host.write(TRIM, 1)
        for chain, channel, value in (
            (0x001, 0x2F, 0x040),
            (0x002, 0x00, 0x005),  # no chain 2
            (0x000, 0x30, 0x005),  # no chip 3
            (0x000, 0x8000, 0x005),
            (0x000, 0x18, 0x180),  # beyond seven bits
        ):
            for register, word in (CHAIN, chain), (CHANNEL, channel), (TRIM, value):
                await host.write(register, word)
        ctx.set(trim.busy, 1)
        assert await host.read(BUSY) == 0b01

    simulate(file, bench, recorder(writes, trim.valid, trim.chain, trim.chip, trim.channel, trim.value, trim.last))
    assert writes == [(0, 0, 0, 1, 0), (1, 2, 15, 64, 0), (0, 1, 8, 127, 1)]


def test_a_gain_code_belongs_to_a_whole_chip():
    file, writes = register_file(part=TLC5927, live_trim=True), []

    async def bench(ctx):
        for register, word in (CHANNEL, 0x25), (TRIM, 0x1C3), (CHANNEL, 0):
            await RegisterHost(ctx, file).write(register, word)

    simulate(file, bench, recorder(writes, file.trim.valid, file.trim.chip, file.trim.value, file.trim.last))
    assert writes == [(2, 0xC3, 1)]


def test_the_diagnostics_run_once_and_fill_the_fault_map():
    file, starts = register_file(diagnostics=True), []
    core = file.diagnostics

    async def bench(ctx):
        host = RegisterHost(ctx, file)

        async def faults_at(row, chain, chip):
            await host.write(CHAIN, row << 8 | chain)
            await host.write(CHANNEL, chip << 4)
            return await host.read(LED_FAULTS), await host.read(CHIP_FAULTS)

        await host.write(DIAGNOSE, 0)
        await until(ctx, core.start)
        await host.write(DIAGNOSE, 1)
        for kind, row, chain, chip in (
            (FaultCode.OPEN, 4, 1, 2),
            (FaultCode.OPEN, 0, 0, 0),
            (FaultCode.WRONG_TRIM, 0, 1, 1),
            (FaultCode.WRONG_COUNT, 0, 0, 5),
        ):
            drive(ctx, core, kind=kind, row=row, chain=chain, chip=chip, channel=15)
            await pulse(ctx, core.valid)
        assert [await host.read(index) for index in (BUSY, EVENTS)] == [0b10, 0]
        await pulse(ctx, core.done)
        await ctx.tick().repeat(2)
        assert [await host.read(index) for index in (BUSY, EVENTS, VERDICT, CHIPS_FOUND)] == [0, 0b100, 0b01, 5]
        assert await faults_at(4, 1, 2) == (0x8000, 0)
        assert await faults_at(0, 1, 1) == (0, 0b1000)
        assert await faults_at(0, 0, 0) == (0x8000, 0b0100)
        for beyond in (8, 0, 0), (0, 2, 0), (0, 0, 4):  # each would wrap round to the place before
            assert await faults_at(*beyond) == (0, 0)

    simulate(file, bench, recorder(starts, core.start))
    assert len(starts) == 1


def test_a_write_to_swap_is_one_pulse_and_busy_tells_of_the_copy():
    file, swaps = register_file(pixels="bus"), []

    async def bench(ctx):
        host = RegisterHost(ctx, file)
        await host.read(SWAP)
        await host.write(SWAP, 0)
        ctx.set(file.swapping, 1)
        assert await host.read(BUSY) == 0b100

    simulate(file, bench, recorder(swaps, file.swap))
    assert len(swaps) == 1


def test_the_watchdog_is_an_event_as_it_runs_out_and_a_register_while_it_lasts():
    file = register_file(watchdog=100 * ms)

    async def bench(ctx):
        host = RegisterHost(ctx, file)
        await host.write(INTERRUPTS, 0xFFFF)
        ctx.set(file.safe, 1)
        assert [await host.read(index) for index in (WATCHDOG, EVENTS, INTERRUPTS)] == [1, 0b1_0000, 0b1_0111]
        await host.write(EVENTS, 0b1_0000)
        assert [await host.read(index) for index in (WATCHDOG, EVENTS)] == [1, 0]
        ctx.set(file.safe, 0)
        assert [await host.read(index) for index in (WATCHDOG, EVENTS)] == [0, 0]

    simulate(file, bench)


def test_diagnostics_that_run_by_themselves_keep_the_last_whole_map():
    file = register_file(diagnostics=True, diagnose_every=3 * ms, clock_hz=1e6, chips=2, chains=1, rows=1, depth=1)
    core = file.diagnostics

    async def bench(ctx):
        host = RegisterHost(ctx, file)

        async def state():
            await ctx.tick().repeat(3)
            maps = []
            for chip in range(2):
                await host.write(CHANNEL, chip << 4)
                maps.append(await host.read(LED_FAULTS))
            events = await host.read(EVENTS)
            await host.write(EVENTS, events)
            return maps, await host.read(VERDICT), events

        before = [0, 0], 0
        for chip, after in (
            (0, ([4, 0], 1, 0b1100)),
            (1, ([0, 4], 1, 0b1100)),
            (1, ([0, 4], 1, 0b1100)),
            (None, ([0, 0], 0, 0b0100)),
        ):
            await until(ctx, core.start)
            if chip is not None:
                drive(ctx, core, kind=FaultCode.OPEN, chip=chip, channel=2)
                await pulse(ctx, core.valid)
            assert await state() == (*before, 0)
            await pulse(ctx, core.done)
            assert await state() == after
            before = after[:2]

    simulate(file, bench, clocks=13_000)


def test_a_host_packs_and_unpacks_fields():
    assert regmap.CHANNEL.pack(output=5, chip=0x123) == 0x1235
    assert regmap.SHAPE.unpack(0x81FE) == {"chains": 0xFE, "rows": 0x81}
    assert regmap.BUSY.unpack(0b1010) == {"trim": 0, "diagnostics": 1, "swap": 0}
