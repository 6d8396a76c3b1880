"""A controller at the other end of a serial port."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import Literal

import serial

from tlctwin.hdl.faults import FaultCode
from tlctwin.hdl.ports import regmap, wire
from tlctwin.hdl.ports.regmap import Register
from tlctwin.hdl.protocols import protocol_for
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.circuit import find_part
from tlctwin.models.errors import InputError
from tlctwin.tb.core.fault_report import EVERY_ROW, Report

Protocol = Literal["tpm2", "adalight"]

_QUIET = 0.15  # seconds after which a controller has given up any packet that an earlier sender cut off
_RETRY = 1.0  # seconds before a ping is sent again


@contextmanager
def connect(port: str, baud: int, timeout: float) -> Iterator["Client"]:
    """`timeout` is the longest wait for the controller, in seconds."""
    try:
        line = serial.Serial(port, baud, timeout=min(timeout, _RETRY))
    except (OSError, ValueError, OverflowError) as error:
        reason = getattr(error.__context__, "strerror", None) or error  # pyserial's own words repeat the system's
        raise InputError(
            f"The serial port {port} did not open at {baud} baud: {reason}. Check its name and your access to it."
        ) from None
    try:
        with line:
            time.sleep(_QUIET)
            line.reset_input_buffer()
            yield Client(line, timeout)
            line.flush()
    except serial.SerialException as error:
        raise InputError(f"The serial port {port} stopped working: {error}. Check the cable.") from None


class Client:
    def __init__(self, line: serial.Serial, timeout: float) -> None:
        self._line, self._timeout = line, timeout

    def show(self, frame: bytes, protocol: Protocol = "tpm2") -> None:
        """By TPM2, wait until the controller has taken the frame, so that none is lost. Adalight has no answers."""
        if protocol == "adalight":
            self._line.write(wire.adalight_packet(frame))
        else:
            self._line.write(wire.tpm2_packet(frame) + wire.PING)
            self._line.flush()
            self._await(wire.ACKNOWLEDGE, 0, reminder=wire.PING)  # a packet that lost bytes swallows the first ping

    def read(self, register: Register) -> int:
        return self._command(register)

    def write(self, register: Register, value: int) -> None:
        self._command(register, value)

    def fields(self, register: Register) -> dict[str, int]:
        return register.unpack(self.read(register))

    def hardware(self) -> CoreSettings:
        """The part and the size of the display."""
        return CoreSettings(
            part=find_part(f"tlc{self.read(regmap.PART)}"),
            chips=self.read(regmap.CHIPS),
            chains=(shape := self.fields(regmap.SHAPE))["chains"],
            rows=shape["rows"],
        )

    def diagnose(self) -> list[Report]:
        """Run the diagnostics, and read the fault map."""
        if not self.fields(regmap.FEATURES)["diagnostics"]:
            raise InputError(
                f"The controller on {self._line.port} has no diagnostics. Build it with core.diagnostics = true."
            )
        self.write(regmap.DIAGNOSE, 1)
        deadline = time.monotonic() + self._timeout
        while self.fields(regmap.BUSY)["diagnostics"]:
            if time.monotonic() > deadline:
                raise InputError(f"The diagnostics on {self._line.port} did not end in time. Give a longer --timeout.")
        verdict = self.fields(regmap.VERDICT)
        found = [Report(FaultCode.HOT_SOMEWHERE)] if verdict["hot"] else []
        return found + list(self._fault_map()) if verdict["faulty"] else []

    def _fault_map(self) -> Iterator[Report]:
        core = self.hardware()
        kind = protocol_for(core).status.code
        for row, chain in product(range(core.rows), range(core.chains)):
            self.write(regmap.CHAIN, regmap.CHAIN.pack(chain=chain, row=row))
            for chip in range(core.chips):
                self.write(regmap.CHANNEL, regmap.CHANNEL.pack(chip=chip))
                leds = self.read(regmap.LED_FAULTS)
                for output in range(core.part.outputs):
                    if leds >> output & 1:
                        yield Report(kind, chain, chip, output, row if core.rows > 1 else EVERY_ROW)
                if row == 0:
                    yield from self._chip_faults(chain, chip)

    def _chip_faults(self, chain: int, chip: int) -> Iterator[Report]:
        flags = self.fields(regmap.CHIP_FAULTS)
        if flags["hot"]:
            yield Report(FaultCode.HOT, chain, chip)
        if flags["broken"]:
            yield Report(FaultCode.BROKEN_CHAIN, chain)
        if flags["miscounted"]:
            yield Report(FaultCode.WRONG_COUNT, chain, self.read(regmap.CHIPS_FOUND))
        if flags["trim"]:
            yield Report(FaultCode.WRONG_TRIM, chain, chip)

    def _command(self, register: Register, value: int | None = None) -> int:
        self._line.write(wire.command_packet(register.index, value))
        return int.from_bytes(self._await(wire.ANSWER, 2))

    def _await(self, mark: int, length: int, reminder: bytes = b"") -> bytes:
        """The bytes after `mark`. Other answers before it are passed over. A silent line gets the reminder."""
        deadline, heard = time.monotonic() + self._timeout, b""
        while len(heard) <= length:
            if time.monotonic() > deadline:
                raise InputError(
                    f"Nothing on {self._line.port} answered within {self._timeout:g} s. Check the port and --baud. "
                    "For a device that only listens, give --protocol adalight."
                )
            if not (byte := self._line.read(1)):
                self._line.write(reminder)
            elif heard or byte[0] == mark:
                heard += byte
        return heard[1:]
