"""What a driver would do to find a bad LED."""

import re
import warnings
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiStreamBus, AxiStreamSource

from tlctwin.tb import Chain

warnings.filterwarnings("ignore", category=DeprecationWarning, module="cocotbext")  # it predates cocotb 2

HEADER = Path(__file__).with_name("strip.h").read_text()
STRIP = {name: int(value, 0) for name, value in re.findall(r"#define STRIP_(\w+) (0x[0-9a-f]+|\d+)", HEADER)}


async def bad_leds(dut, bus):
    await bus.write_dword(STRIP["INTERRUPTS"], STRIP["INTERRUPTS_DIAGNOSED_MASK"])
    await bus.write_dword(STRIP["DIAGNOSE"], 1)
    await RisingEdge(dut.irq)
    await bus.write_dword(STRIP["EVENTS"], STRIP["EVENTS_DIAGNOSED_MASK"])
    found = []
    for chip in range(STRIP["NUM_CHIPS"]):
        await bus.write_dword(STRIP["CHANNEL"], chip << STRIP["CHANNEL_CHIP_SHIFT"])
        faults = await bus.read_dword(STRIP["LED_FAULTS"])
        found += [(chip, output) for output in range(16) if faults >> output & 1]
    return found


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def finds_a_shorted_led(dut):
    bus = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk)
    pixels = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk)
    dut.rst.value = 0
    Clock(dut.clk, 50, "ns").start(start_high=False)
    board = {"chip": "tlc5927", "chips": 4, "v_led": 3.3, "forward_voltage": (2.0,)}
    async with Chain(dut, pins={"CLK": "led_clk"}, strict=True, **board) as chain:
        await pixels.send(bytes(range(0, 256, 4)))
        await RisingEdge(dut.shown)
        assert await bad_leds(dut, bus) == []

        chain.inject("short", chip=2, channel=11)
        assert await bad_leds(dut, bus) == [(2, 11)]
        dut._log.info("OUT11 of chip 2 is faulty")
