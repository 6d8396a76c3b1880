"""Sends one frame to spi.v."""

from cocotb.triggers import ClockCycles


async def send(dut, frame):
    dut.host_select.value = 1
    for level in frame:
        for bit in f"{level:012b}":
            dut.host_bit.value = int(bit)
            for strobe in (0, 1):
                dut.host_strobe.value = strobe
                await ClockCycles(dut.clk, 4)
    dut.host_select.value = 0
