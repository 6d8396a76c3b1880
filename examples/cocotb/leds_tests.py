"""cocotb tests of leds.v, with three TLC5941 on its pins."""

import cocotb
from cocotb.clock import Clock

from tlctwin.tb import Chain


@cocotb.test()
async def shows_a_ramp(dut):
    dut.offset.value = 0
    Clock(dut.clk, 20, "ns").start()
    async with Chain(dut, chip="tlc5941", chips=3, prefix="led_") as chain:  # fails the test on any error
        frame = await chain.next_frame()
        assert list(frame.grayscale) == list(range(48))


@cocotb.test()
async def an_open_led_stays_dark(dut):
    dut.offset.value = 100
    Clock(dut.clk, 20, "ns").start()
    async with Chain(dut, chip="tlc5941", chips=3, prefix="led_") as chain:
        chain.inject("open", chip=1, channel=4)
        await chain.next_frame()
        await chain.next_period()
        light = await chain.next_period()
        dark = [channel for channel, charge in enumerate(light.charge.flat) if charge == 0]
        assert dark == [16 + 4]
