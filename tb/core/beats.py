"""What the wrapper's player drives, clock by clock, for each kind of stimulus."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tlctwin.hdl.options import ControllerSettings
from tlctwin.hdl.ports import wire
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.errors import InputError

from .scenario import Send
from .uart import line_levels
from .wrapper import IDLE_HIGH, Ports, Stream

Integers = NDArray[np.int64]


class Beats(NamedTuple):
    clocks: Integers  # that each beat lasts, at least; 0 leaves it out
    inputs: Mapping[str, ArrayLike]  # the value of some inputs in each beat; the rest are idle

    def text(self, ports: Ports) -> str:
        """The player's file. It ends with the inputs idle."""
        words, idle, offset = np.zeros(len(self.clocks), np.uint64), 0, 0
        for name, width in ports.played.items():
            values = np.asarray(self.inputs.get(name, int(name in IDLE_HIGH)), np.int64)
            if ((values < 0) | (values >> width > 0)).any():
                raise InputError(f"The port {name} has {width} bits; give values from 0 to {2**width - 1}.")
            words |= values.astype(np.uint64) << np.uint64(offset)
            idle |= (name in IDLE_HIGH) << offset
            offset += width
        kept = self.clocks > 0
        pairs = np.column_stack([(self.clocks[kept] - 1).astype(np.uint64), words[kept]])
        return ("%d %x\n" * (len(pairs) + 1)) % (*pairs.ravel().tolist(), 0, idle)


def pulse(port: str, clocks: int) -> Beats:
    return Beats(np.array([clocks]), {port: 1})


def streamed(step: Send, stream: Stream) -> Beats:
    """A stall and then a beat for each sample."""
    samples = np.asarray(step.frame, np.int64).ravel()[: step.cut]
    clocks = np.ones(2 * len(samples), np.int64)
    clocks[::2] = np.resize(step.stalls, len(samples))
    valid, data, last = np.zeros((3, len(clocks)), np.int64)
    valid[1::2], data[1::2], last[-1:] = 1, samples, step.cut is None
    return Beats(clocks, {stream.valid: valid, stream.data: data, stream.last: last})


def serial(step: Send, settings: ControllerSettings) -> Beats:
    """A TPM2 data packet on the serial port. The stalls come before its bytes."""
    packet = wire.tpm2_packet(bytes(np.ravel(step.frame).tolist()))
    return on_line(packet if step.cut is None else packet[: 4 + step.cut], settings, step.stalls)


def on_line(packet: bytes, settings: ControllerSettings, stalls: Sequence[int] = (0,)) -> Beats:
    levels = np.insert(line_levels(packet), 0, 1, axis=1)  # an idle bit ahead of each byte, for its stall
    edges = np.round(np.arange(11) * settings.core.clock_hz / settings.uart.baud).astype(np.int64)
    clocks = np.tile(np.diff(edges, prepend=0), (len(packet), 1))
    clocks[:, 0] = np.resize(stalls, len(packet))
    return Beats(clocks.ravel(), {"uart_rx": levels.ravel()})


def trimming(table: Integers, settings: CoreSettings) -> Beats:
    chain, index = np.indices(table.shape).reshape(2, -1)
    chip, channel = (index, 0) if settings.part.trim_per_chip else np.divmod(index, settings.part.outputs)
    last = np.arange(table.size) == table.size - 1
    fields = {"valid": 1, "chain": chain, "chip": chip, "channel": channel, "value": table.ravel(), "last": last}
    return Beats(np.ones(table.size, np.int64), {f"trim_{name}": values for name, values in fields.items()})
