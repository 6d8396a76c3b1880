"""The cocotb tests behind test_chain.py. The pin driver and the models were written apart, so each checks the other."""

from contextlib import nullcontext

import cocotb
import numpy as np
import pytest
from cocotb.simtime import get_sim_time
from cocotb.triggers import SimTimeoutError, Timer

from tlctwin.models.errors import InputError
from tlctwin.models.parts import PARTS
from tlctwin.tb import Chain, PinDriver

FASTEST = dict.fromkeys(["tlc5916", "tlc5917", "tlc5923", "tlc5924"], "25MHz")
FASTEST |= {"tlc5926": "19.2MHz", "tlc5927": "19.2MHz", "tlc5940": "28.5MHz", "tlc5941": "28.5MHz"}


async def pair(dut, chip, clock="10MHz", **options):
    """A driver whose pins are at rest, and a chain that has not been entered yet."""
    place = {"chip": chip, "chips": 2, "pins": options.pop("pins", None)}
    driver = PinDriver(dut, clock=clock, **place)
    await Timer(100, "ns")
    return driver, Chain(dut, start="power-on", **place, **options)


async def pulse(signal, nanoseconds):
    for level in (1, 0):
        signal.value = level
        await Timer(nanoseconds, "ns")


@cocotb.test()
@cocotb.parametrize(chip=list(PARTS))
async def legal_at_full_speed(dut, chip):
    driver, chain = await pair(dut, chip, FASTEST[chip], strict=True, corner="worst")
    part = PARTS[chip]
    levels = [n * 7 if part.level_bits > 1 else n % 3 // 2 for n in range(2 * part.outputs)]
    trim = [0x5A, 0xC3] if part.trim_per_chip else list(range(32, 64))
    async with chain:
        await driver.send_frame(0)
        await driver.send_trim(trim)
        await driver.send_frame(levels)
        await driver.show(256)
        assert await driver.read_status() == ([], [])
        held = chain.registers
        assert list(held.grayscale or held.on_off) == levels
        assert list(held.dot_correction or held.config) == trim


@cocotb.test()
@cocotb.parametrize(chip=list(PARTS))
async def faults_come_back(dut, chip):
    driver, chain = await pair(dut, chip, strict=True)
    async with chain:
        chain.inject("open", chip=1, channel=3)
        chain.inject("short", chip=0, channel=5)
        faulty = {"tlc5916": [11], "tlc5917": [5, 11], "tlc5927": [5, 19]}.get(chip, [19])
        assert (await driver.read_status()).faulty == faulty


@cocotb.test()
@cocotb.parametrize(chip=["tlc5923", "tlc5926", "tlc5941"])
async def delays_hold_both_ways(dut, chip):
    pins = PARTS[chip].pins
    delay = dict.fromkeys(pins.inputs, "130ns") | {pins.data: "140ns", pins.data_out: "10ns"}
    driver, chain = await pair(dut, chip, "2MHz", strict=True, delay=delay, skew="5ns")
    async with chain:
        chain.inject("open", chip=1, channel=3)
        assert (await driver.read_status()).faulty == [19]
        cocotb.start_soon(driver.send_frame(1))
        frame = await chain.next_frame()
        assert get_sim_time("ps") - frame.time < 600_000
        await driver.show()
    assert chain.result.tolerated_skew.skew < 240_000


@cocotb.test()
async def heat_shows_on_xerr_and_in_the_status(dut):
    driver, chain = await pair(dut, "tlc5941")
    async with chain:
        await driver.send_frame(0)
        assert dut.xerr.value == 1
        chain.inject("hot", chip=1, duration="300us")
        await Timer(2, "us")
        assert dut.xerr.value == 0
        assert (await driver.read_status()).hot == [1]
        await Timer(300, "us")
        assert dut.xerr.value == 1


@cocotb.test()
async def frames_latches_and_light_are_awaited(dut):
    driver, chain = await pair(dut, "tlc5941")

    async def play():
        await driver.send_frame([10] * 31 + [20])
        for _ in range(2):
            await driver.show(32)

    async with chain:
        cocotb.start_soon(play())
        trim = await chain.next_latch()
        assert (trim.written, trim.dot_correction, trim.grayscale) == ("dot_correction", (63,) * 32, (None,) * 32)
        frame = await chain.next_frame()
        dut.lanes.value = 0  # the test may write at once
        assert (frame.written, frame.grayscale[30:], frame.dot_correction[0]) == ("grayscale", (10, 20), 63)
        light = await chain.next_period()
        assert light.on_time[0, 0, 30:].tolist() == [950_000, 1_950_000]  # 100 ns a level, less 50 ns


@cocotb.test()
async def pins_by_name_handle_bit_and_inversion(dut):
    strobe = "control[2]" if cocotb.SIM_NAME == "GHDL" else dut.control[2]  # GHDL has no handles for bits
    pins = {"SDI": dut.lanes, "SDO": "back", "CLK": "control[4]", "LE": strobe, "OE": "not:control[1]"}
    driver = PinDriver(dut, chip="TLC5926-Q1", pins=pins)
    await Timer(100, "ns")
    levels = np.eye(3, 16, 2, int)
    async with Chain(dut, chip="tlc5926", pins=pins | {"LE": "not:header.strobe_n"}, strict=True) as chain:
        chain.inject("open", chain=2, channel=5)
        await driver.send_frame(levels)
        assert np.flatnonzero(chain.registers.on_off).tolist() == [2, 16 + 3, 32 + 4]
        assert (await driver.read_status()).faulty == [32 + 5]


@cocotb.test()
async def a_data_pin_named_sout_is_not_driven(dut):
    driver, chain = await pair(dut, "tlc5923", pins={"SIN": "sout"})
    async with chain:
        await driver.send_frame([1, 0] * 16)
        assert chain.registers.on_off == (1, 0) * 16


@cocotb.test()
async def an_error_fails_the_test_unless_waived(dut):
    async def run(**policy):
        driver, chain = await pair(dut, "tlc5923", **policy)
        async with chain:
            await driver.send_frame(1)
            await pulse(dut.sclk, 15)
        return chain.result

    with pytest.raises(AssertionError, match=r"error  twh0 .* 15 ns.* 16 ns \(datasheet"):
        await run()
    assert [(finding.rule, finding.waiver) for finding in (await run(waive=["twh0"])).findings] == [
        ("twh0", "by the test")
    ]


@cocotb.test()
async def a_failed_assertion_carries_the_findings(dut):
    _, chain = await pair(dut, "tlc5923")
    with pytest.raises(KeyError) as caught:
        async with chain:
            await pulse(dut.sclk, 50)
            await pulse(dut.xlat, 50)
            raise KeyError
    assert "short-frame" in caught.value.__notes__[0]


@cocotb.test()
async def doing_nothing_is_no_pass(dut):
    _, chain = await pair(dut, "tlc5941")
    with pytest.raises(AssertionError, match="no-activity"):
        async with chain:
            cocotb.start_soon(pulse(dut.sclk, 50))
            with pytest.raises(SimTimeoutError, match=r"No frame was latched within 5 µs.* SCLK 2, XLAT 0"):
                await chain.next_frame(timeout="5us")


@cocotb.test()
async def mistakes_are_named(dut):
    with pytest.raises(InputError, match="No signal is named like SIN"):
        Chain(dut, chip="tlc5941", prefix="led_")
    with pytest.raises(InputError, match="Did you mean 'th3'"):
        Chain(dut, chip="tlc5941", waive=["th33"])
    with pytest.raises(InputError, match="async with"):
        await Chain(dut, chip="tlc5941").next_frame()
    with pytest.raises(InputError, match=r"give 19\.2 MHz or less"):
        PinDriver(dut, chip="tlc5926", clock="20MHz")
    driver = PinDriver(dut, chip="tlc5941")
    with pytest.raises(InputError, match="15 levels; give 16"):
        await driver.send_frame(range(15))
    with pytest.raises(InputError, match="0 to 4095"):
        await driver.send_frame(4096)


@cocotb.test()
@cocotb.parametrize(chip=["tlc5926", "tlc5941"], wrong=[0, 1])
async def expected_frames_are_compared_with_the_light(dut, chip, wrong):
    frames = [[(n + step) % 2 for n in range(32)] for step in (0, 1)]
    driver, chain = await pair(dut, chip, frames=frames[:1], depth=1)
    with pytest.raises(AssertionError, match="1 of 32 LEDs differ from frame 1") if wrong else nullcontext():
        async with chain:
            await driver.send_trim(63)
            for levels in (frames[0], [frames[1][0] ^ wrong, *frames[1][1:]], frames[1]):
                await driver.send_frame(levels)
                await driver.show(64)
                if levels is frames[0]:
                    await chain.all_shown("1ms")
                    chain.expect(frames[1])
    assert chain.result.frames_matched == 2


@cocotb.test()
async def a_frame_that_never_shows_times_out_and_fails(dut):
    driver, chain = await pair(dut, "tlc5926")
    with pytest.raises(AssertionError, match="1 of 1 frames had not shown"):
        async with chain:
            await driver.send_frame(0)
            chain.expect([1] * 32)
            with pytest.raises(SimTimeoutError, match="Frame 0 of 1 had not shown within 50us"):
                await chain.all_shown("50us")
