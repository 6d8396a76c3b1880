"""Assigning to a port that is too wide works in simulation, so only this shows it."""

from tests.hdl.simulator import wide_ports
from tlctwin.hdl.options import ControllerSettings, Picture
from tlctwin.hdl.ports.faultmap import FaultMap
from tlctwin.hdl.ports.framer import Framer
from tlctwin.hdl.ports.registers import RegisterFile
from tlctwin.hdl.ports.serial import SerialPort
from tlctwin.hdl.ports.uart import UartReceiver, UartTransmitter
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5924

CORE = CoreSettings(part=TLC5924, chips=4, chains=4, rows=8)
ACCESS = {"access.index": 5, "access.value": 16, "access.result": 16}


def test_the_serial_port_carries_bytes():
    assert wide_ports(UartReceiver(4)) == {"data": 8}
    assert wide_ports(UartTransmitter(4)) == {"bytes.payload": 8}
    assert wide_ports(Framer(3)) == {"byte": 8}
    settings = ControllerSettings(core=CORE, picture=Picture(gamma=1), pixels="uart")
    assert wide_ports(SerialPort(settings)) == ACCESS | {"byte": 8}


def test_the_registers_are_32_of_16_bits():
    assert wide_ports(RegisterFile(ControllerSettings(core=CORE, bus="wishbone"))) == ACCESS | {"gains": 9}


def test_the_fault_map_has_a_bit_for_each_output_and_each_fault_of_a_chip():
    own = {name: width for name, width in wide_ports(FaultMap(CORE)).items() if not name.startswith("core.")}
    assert own == {"chip": 2, "chain": 2, "row": 3, "leds": 16, "flags": 4, "chips_found": 16}
