import pytest
from amaranth.sim import Simulator

from tests.hdl.simulator import simulate
from tlctwin.hdl.ports.uart import UartReceiver, UartTransmitter

CLOCK = 1e-6
TEXT = bytes([0x00, 0xFF, 0x55, 0xAA, 0x80, 0x01, 0x7E, 0xC9] * 2)


def bits_of(byte, stop=1):
    return [0, *(byte >> n & 1 for n in range(8)), stop]


def receive(clocks_a_bit, levels, speed=1.0):
    receiver, received = UartReceiver(clocks_a_bit), []

    async def line(ctx):
        await ctx.delay(5.3 * CLOCK)
        for level in [*levels, 1, 1]:
            ctx.set(receiver.rx, level)
            await ctx.delay(clocks_a_bit * CLOCK / speed)

    async def listen(ctx):
        async for _, _, valid, error, data in ctx.tick().sample(receiver.valid, receiver.error, receiver.data):
            received.extend([data] * valid + ["error"] * error)

    simulator = Simulator(receiver)
    simulator.add_clock(CLOCK)
    simulator.add_testbench(line)
    simulator.add_testbench(listen, background=True)
    simulator.run()
    return received


@pytest.mark.parametrize(
    ("clocks_a_bit", "tolerance"), [(4, 0.01), (4.3, 0.005), (5.5, 0.01), (8.68, 0.02), (50 / 3, 0.03), (104.17, 0.04)]
)
@pytest.mark.parametrize("sign", [-1, 0, 1])
def test_back_to_back_bytes_from_a_sender_whose_rate_is_off(clocks_a_bit, tolerance, sign):
    levels = [level for byte in TEXT for level in bits_of(byte)]
    assert receive(clocks_a_bit, levels, 1 + sign * tolerance) == list(TEXT)


def test_a_break_is_one_error():
    assert receive(8, [0] * 35 + [1] + bits_of(0x42)) == ["error", 0x42]


def test_a_glitch_is_no_byte():
    byte = [level for level in bits_of(0x42) for _ in range(4)]
    assert receive(16, [0] + [1] * 8 + byte, speed=4) == [0x42]


@pytest.mark.parametrize("clocks_a_bit", [4, 50 / 3])
def test_what_is_sent_has_the_right_bits_at_the_right_rate(clocks_a_bit):
    transmitter, line = UartTransmitter(clocks_a_bit), []

    async def send(ctx):
        ctx.set(transmitter.bytes.valid, 1)
        for byte in TEXT[:4]:
            ctx.set(transmitter.bytes.payload, byte)
            await ctx.tick().until(transmitter.bytes.ready)
        ctx.set(transmitter.bytes.valid, 0)

    async def record(ctx):
        for _ in range(int(45 * clocks_a_bit)):
            line.append((await ctx.tick().sample(transmitter.tx))[-1])

    simulator = Simulator(transmitter)
    simulator.add_clock(CLOCK)
    simulator.add_testbench(send)
    simulator.add_testbench(record)
    simulator.run()
    middles = [line[line.index(0) + int((n + 0.5) * clocks_a_bit)] for n in range(42)]
    assert middles == [level for byte in TEXT[:4] for level in bits_of(byte)] + [1, 1]


def test_the_baud_rate_is_within_a_fifth_of_a_percent():
    transmitter, ticks = UartTransmitter(clocks_a_bit=7.97), []

    async def count(ctx):
        for _ in range(7970):
            ticks.append((await ctx.tick().sample(transmitter.tick))[-1])

    simulate(transmitter, count, clocks=8000)
    assert sum(ticks) == pytest.approx(1000, abs=2)
