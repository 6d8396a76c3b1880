"""The compiled, driven by hand as `serve` does. test_harness.py compares it with the other simulators."""

import pytest

from tlctwin.hdl.options import ControllerSettings, Picture, Uart
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.models.parts import TLC5941
from tlctwin.models.parts.units import ns
from tlctwin.models.twin import Twin
from tlctwin.tb.core.batch import CompiledModel

from .scenarios import complaints

BIT = 25  # clocks


def send(compiled, packet):
    for byte in packet:
        for level in (0, *(byte >> n & 1 for n in range(8)), 1):
            compiled.set("uart_rx", level)
            compiled.step(BIT)


def first_byte(wave):
    start, bit = wave.times[wave.levels == 0][0], BIT * 20 * ns
    return sum(int(wave.levels[wave.times <= start + (1.5 + n) * bit][-1]) << n for n in range(8))


@pytest.mark.full
def test_a_serial_conversation():
    circuit, core = Circuit(part=TLC5941), CoreSettings(part=TLC5941, depth=8)
    settings = ControllerSettings(core=core, picture=Picture(gamma=1), pixels="uart", uart=Uart(baud=2_000_000))
    twin = Twin(circuit)
    with CompiledModel(settings, circuit, twin) as compiled:
        compiled.step(200_000)
        assert compiled.now == 1 + 200_000 * 20 * ns
        compiled.drain()
        assert first_byte(compiled.take_uart_tx()) == ord("A")
        assert len(compiled.take_uart_tx().times) == 0

        send(compiled, [0xC9, 0xDA, 0, 16, *range(100, 116), 0x36])
        compiled.step(200_000)
        compiled.drain()
        assert twin.registers["grayscale"].tolist() == [list(range(100, 116))]
        with pytest.raises(InputError, match="Did you mean 'uart_rx'"):
            compiled.set("uart_r", 1)
    with pytest.raises(InputError, match="closed"):
        compiled.step(1)
    assert complaints(twin.result()) == set()
