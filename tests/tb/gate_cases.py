"""The cocotb tests of gates.v and gates.vhd, behind test_chain.py."""

import cocotb
from cocotb.clock import Clock
from cocotb.regression import SimFailure
from cocotb.triggers import Timer

from tlctwin.tb import Chain

FRAME = 64  # cycles of 100 ns


async def findings(dut, clock, frames, **options):
    Clock(dut.clk, 100, "ns").start(start_high=False)
    async with Chain(dut, chip="tlc5926", pins={"CLK": clock}, **options) as chain:
        await Timer(frames * FRAME * 100, "ns")
    return {finding.rule: finding.count for finding in chain.result.findings}


@cocotb.test()
async def oe_floats_high_until_the_first_frame(dut):
    assert await findings(dut, "gated_low", 1) == {}


@cocotb.test()
async def a_gate_that_closes_while_the_clock_is_high_leaves_a_runt(dut):
    assert (await findings(dut, "gated_high", 3))["runt-pulse"] == 3


@cocotb.test()
@cocotb.parametrize(clock=["gated_low", "forwarded", "registered"])
async def no_runt(dut, clock):
    assert "runt-pulse" not in await findings(dut, clock, 2, waive=["tsu_l", "th_l", "clock-during-latch"])


@cocotb.test(expect_error=SimFailure)
async def cut_short(dut):
    await findings(dut, "gated_low", 1000)
