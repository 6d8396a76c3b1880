from amaranth.sim import Simulator

from tlctwin.hdl.faults import FaultCode
from tlctwin.hdl.ports.faultmap import FaultMap
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5924

REPORTS = [  # kind, row, chain, chip, channel
    (FaultCode.OPEN, 2, 0, 2, 15),
    (FaultCode.OPEN, 2, 0, 2, 0),
    (FaultCode.OPEN, 0, 0, 1, 3),
    (FaultCode.HOT, 0, 0, 1, 0),
    (FaultCode.OPEN, 0, 0, 0, 1),
    (FaultCode.BROKEN_CHAIN, 0, 1, 0, 0),
    (FaultCode.WRONG_COUNT, 0, 2, 2, 0),
    (FaultCode.HOT_SOMEWHERE, 0, 0, 0, 0),
]


def test_reports_that_come_back_to_back_are_kept_until_the_next_run():
    faults = FaultMap(CoreSettings(part=TLC5924, chips=3, chains=3, rows=3, diagnostics=True))
    core, runs = faults.core, []

    async def pulse(ctx, signal):
        ctx.set(signal, 1)
        await ctx.tick()
        ctx.set(signal, 0)

    async def host_and_core(ctx):
        for reports in (REPORTS, []):
            await pulse(ctx, faults.start)
            await ctx.tick().until(core.start)
            for report in reports:
                for field, value in zip(
                    (core.kind, core.row, core.chain, core.chip, core.channel), report, strict=True
                ):
                    ctx.set(field, value)
                await pulse(ctx, core.valid)
            await pulse(ctx, core.done)
            await ctx.tick().until(~faults.busy)
            found = {}
            for place in ((row, chain, chip) for row in range(3) for chain in range(3) for chip in range(3)):
                for field, value in zip((faults.row, faults.chain, faults.chip), place, strict=True):
                    ctx.set(field, value)
                await ctx.tick()
                if any(word := (ctx.get(faults.leds), ctx.get(faults.flags))):
                    found[place] = word
            runs.append((found, *map(ctx.get, (faults.faulty, faults.hot_somewhere, faults.chips_found))))

    simulator = Simulator(faults)
    simulator.add_clock(1e-6)
    simulator.add_testbench(host_and_core)
    simulator.run_until(1e-3)
    first = {
        (0, 0, 0): (2, 0),
        (2, 0, 2): (0x8001, 0),
        (0, 0, 1): (8, 0b001),
        (0, 1, 0): (0, 0b010),
        (0, 2, 0): (0, 0b100),
    }
    assert runs == [(first, 1, 1, 2), ({}, 0, 0, 0)]
