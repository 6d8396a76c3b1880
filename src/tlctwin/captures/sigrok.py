"""sigrok and PulseView sessions: a zip of an INI file and raw samples."""

import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from tlctwin.pins import Signal
from tlctwin.support.text import decoded

from . import text
from .recording import (
    MAX_LINE,
    MAX_NAME,
    MAX_UNPACKED,
    Bit,
    Recording,
    Stretch,
    changes,
    override_notes,
    refusal,
    sample_times,
    stated_rate,
    told_apart,
)

MAX_UNIT = 128  # bytes a sample


class SigrokSession(Recording):
    kind = "sigrok session"

    def __init__(self, path: Path, rate: float | None = None) -> None:
        self._path = path
        with self._archive() as archive:
            sizes = {member.filename: member.file_size for member in archive.infolist()}
            if "metadata" not in sizes:
                raise refusal(path, "is a zip file, but no sigrok session. Unpack it, or export the capture as CSV.")
            with archive.open("metadata") as file:
                metadata = decoded(file.read(MAX_LINE))
        entries = (line.partition("=") for line in metadata.splitlines())
        settings = {key.strip().lower(): value.strip() for key, _, value in reversed(list(entries))}

        member = re.compile(re.escape(settings.get("capturefile", "logic-1")) + r"(?:-(\d{1,9}))?")
        numbered = {int(match[1] or 0): name for name in sizes if (match := member.fullmatch(name))}
        self._members = [numbered[number] for number in sorted(numbered)]
        self._size = sum(sizes[name] for name in self._members)
        if not self._size:
            raise refusal(path, "holds no logic data. Capture the pins on digital channels.")
        if max(numbered) > len(numbered):
            raise refusal(path, "lacks a part of its samples. Save the session again.")
        if self._size > MAX_UNPACKED:
            raise refusal(path, f"unpacks to more than {MAX_UNPACKED >> 30} GB, the limit. Save a shorter part.")

        unit = settings.get("unitsize", "")
        if not (re.fullmatch(r"\d{1,3}", unit) and 1 <= int(unit) <= MAX_UNIT):
            raise refusal(path, f"gives the unitsize '{unit[:20]}', not 1 to {MAX_UNIT}. Save the session again.")
        self._unit = int(unit)
        stated = stated_rate(settings.get("samplerate", ""))
        self.notes = override_notes(stated, rate)
        if not (rate := rate or stated):
            raise refusal(path, "does not give its sample rate. Give it, as in --sample-rate 24MHz.")
        self.rate = self._rate = rate

        probes = {int(key[5:]) - 1: name for key, name in settings.items() if re.fullmatch(r"probe\d{1,4}", key)}
        names = {bit: probes[bit][:MAX_NAME].replace(r"\s", " ") for bit in range(8 * self._unit) if bit in probes}
        self.signals = [Signal(name, net=bit) for bit, name in told_apart(names, "probe").items()]

    def read(self, bits: Collection[Bit]) -> Iterator[Stretch]:
        probes = {bit: divmod(bit.net, 8) for bit in bits if isinstance(bit.net, int)}
        masks = {byte: sum(1 << shift for at, shift in probes.values() if at == byte) for byte, _ in probes.values()}
        count, rest = 0, b""
        for piece in self._pieces():
            data = rest + piece
            whole = len(data) - len(data) % self._unit
            samples, rest = np.frombuffer(data, np.uint8, whole).reshape(-1, self._unit), data[whole:]
            moved = np.zeros(len(samples), bool)
            moved[:1] = True
            for byte, mask in masks.items():
                column = samples[:, byte] & mask
                moved[1:] |= column[1:] != column[:-1]
            rows = np.flatnonzero(moved)
            times = sample_times(self._path, count + np.append(rows, len(samples)), self._rate)
            waves = {
                bit: changes(times[:-1], samples[rows, byte] >> shift & 1) for bit, (byte, shift) in probes.items()
            }
            count += len(samples)
            yield Stretch(waves, int(times[-1]), count * self._unit / self._size)

    def _pieces(self) -> Iterator[bytes]:
        with self._archive() as archive:
            for name in self._members:
                with archive.open(name) as file:
                    while piece := file.read(text.BLOCK):
                        yield piece

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self._path) as archive:
                yield archive
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError, OverflowError) as error:
            raise refusal(self._path, f"is a damaged or cut-off zip file ({error}). Save the session again.") from None
