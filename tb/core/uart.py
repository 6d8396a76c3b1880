"""Bytes as the levels of a serial line, and back: a start bit, eight data bits from the lowest, and a stop bit."""

import numpy as np

from tlctwin.models.trace import HIGH, LOW, Levels, Wave


def line_levels(data: bytes) -> Levels:
    """[byte][bit]"""
    levels = np.full((len(data), 10), HIGH, np.uint8)
    levels[:, 0] = LOW
    levels[:, 1:9] = np.unpackbits(np.frombuffer(data, np.uint8)[:, None], axis=1, bitorder="little")
    return levels


class UartDecoder:
    """Reads a line's changes, in pieces that are cut anywhere. Times are picoseconds."""

    def __init__(self, bit_time: float) -> None:
        self._middles = (np.arange(1, 10) + 0.5) * bit_time  # of the data bits and the stop bit
        self._heard = Wave.of([])  # since the last whole byte

    def receive(self, changes: Wave, now: int) -> bytes:
        """The bytes that are whole by now."""
        times, levels = np.append(self._heard.times, changes.times), np.append(self._heard.levels, changes.levels)
        received = bytearray()
        while len(starts := times[levels == LOW]) and starts[0] + self._middles[-1] < now:
            sampled = times.searchsorted(starts[0] + self._middles, "right")
            received += np.packbits(levels[sampled[:8] - 1], bitorder="little").tobytes()
            times, levels = times[sampled[-1] :], levels[sampled[-1] :]
        self._heard = Wave(times, levels)
        return bytes(received)
