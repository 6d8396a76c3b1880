"""The machine, driven by hand as `serve` does. test_harness.py compares it with the other simulators."""

import pytest

from tlctwin.hdl.options import ControllerSettings, Picture, Uart
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.models.parts import TLC5941
from tlctwin.models.parts.units import ns
from tlctwin.models.twin import Twin
from tlctwin.tb.core.batch import Machine

from .scenarios import complaints

BIT = 25  # clocks


def send(machine, packet):
    for byte in packet:
        for level in (0, *(byte >> n & 1 for n in range(8)), 1):
            machine.set("uart_rx", level)
            machine.step(BIT)


def first_byte(wave):
    start, bit = wave.times[wave.levels == 0][0], BIT * 20 * ns
    return sum(int(wave.levels[wave.times <= start + (1.5 + n) * bit][-1]) << n for n in range(8))


def test_a_serial_conversation():
    circuit, core = Circuit(part=TLC5941), CoreSettings(part=TLC5941, depth=8)
    settings = ControllerSettings(core=core, picture=Picture(gamma=1), pixels="uart", uart=Uart(baud=2_000_000))
    twin = Twin(circuit)
    with Machine(settings, circuit, twin) as machine:
        machine.step(200_000)
        assert machine.now == 1 + 200_000 * 20 * ns
        machine.drain()
        assert first_byte(machine.take_uart_tx()) == ord("A")
        assert len(machine.take_uart_tx().times) == 0

        send(machine, [0xC9, 0xDA, 0, 16, *range(100, 116), 0x36])
        machine.step(200_000)
        machine.drain()
        assert twin.registers["grayscale"].tolist() == [list(range(100, 116))]
        with pytest.raises(InputError, match="Did you mean 'uart_rx'"):
            machine.set("uart_r", 1)
    with pytest.raises(InputError, match="closed"):
        machine.step(1)
    assert complaints(twin.result()) == set()
