"""Reads a file into plain lists, and writes the small files that the tests share."""

import zipfile
from unittest.mock import patch

from tlctwin.captures import text
from tlctwin.captures.formats import open_recording
from tlctwin.captures.recording import Bit
from tlctwin.models.trace import UNKNOWN
from tlctwin.pins import Wire


def edges(waves):
    """(time, level) of each real change in a wire's chunks."""
    settled = {int(time): int(level) for wave in waves for time, level in zip(*wave, strict=True)}
    found = [(0, UNKNOWN)]
    for time, level in settled.items():
        if level != found[-1][1]:
            found.append((time, level))
    return found[1:]


class Read:
    """`wires` has the edges of the lowest eight bits of every signal, by name."""

    def __init__(self, path, rate=None, block=text.BLOCK):
        with patch.object(text, "BLOCK", block):
            self.recording = open_recording(path, rate)
            wires = [
                Wire(signal, None if signal.left is None else index)
                for signal in self.recording.signals
                for index in signal.indices[:8]
            ]
            bits = {str(wire): Bit(wire.signal.net, wire.bit) for wire in wires}
            stretches = list(self.recording.read(set(bits.values())))
        start = 0
        for stretch in stretches:
            for times, levels in stretch.waves.values():
                assert (times.dtype, levels.dtype) == ("int64", "uint8")
                assert [start, *times, stretch.end] == sorted([start, *times, stretch.end])
            start = stretch.end
        self.wires = {name: edges(s.waves[bit] for s in stretches if bit in s.waves) for name, bit in bits.items()}
        self.end, self.cut_off = stretches[-1].end, stretches[-1].cut_off


def saved(folder, content, name="capture.dat"):
    """The name never tells the format."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def session(folder, metadata, members):
    path = folder / "session.dat"
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in {"version": "2", "metadata": metadata, **members}.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return path
