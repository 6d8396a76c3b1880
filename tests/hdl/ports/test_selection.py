"""CHANNEL has four bits for the output on every part, and only the outputs that the part has are selected."""

import pytest
from amaranth.sim import Simulator

from tlctwin.hdl.options import ControllerSettings
from tlctwin.hdl.ports.registers import RegisterFile
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5916, TLC5926

CHANNEL, TRIM = 14, 16


@pytest.mark.parametrize(("part", "outputs"), [(TLC5916, 8), (TLC5926, 16)], ids=["tlc5916", "tlc5926"])
def test_a_trim_write_to_an_output_that_the_chip_lacks_is_ignored(part, outputs):
    core = CoreSettings(part=part, chips=2, live_trim=True)
    registers, written = RegisterFile(ControllerSettings(core=core, bus="wishbone")), []

    async def write(ctx, index, value):
        access = registers.access
        for signal, level in (access.index, index), (access.value, value), (access.write, 1), (access.request, 1):
            ctx.set(signal, level)
        await ctx.tick().until(access.done)
        ctx.set(access.request, 0)
        await ctx.tick()

    async def host(ctx):
        for output in range(16):
            await write(ctx, CHANNEL, 1 << 4 | output)
            await write(ctx, TRIM, output)

    async def core_side(ctx):
        trim = registers.trim
        async for _, _, valid, chip, value in ctx.tick().sample(trim.valid, trim.chip, trim.value):
            if valid:
                written.append((chip, value))

    simulator = Simulator(registers)
    simulator.add_clock(1e-6)
    simulator.add_testbench(host)
    simulator.add_process(core_side)
    simulator.run()
    assert written == [(1, output) for output in range(outputs)]
