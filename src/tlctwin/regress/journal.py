"""A run's results on disk, added to as they come. Each run has a numbered folder of its own.

`results.jsonl` has the format and the settings on its first line, and then a record a line.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

import msgspec
from filelock import FileLock, Timeout

from tlctwin.models.errors import InputError
from tlctwin.support.files import write_text

from .records import Record

FORMAT = 1
FILE = "results.jsonl"

Settings = Mapping[str, Any]


class _Head(msgspec.Struct):
    format: int
    settings: dict[str, Any] = {}


class Journal:
    """`records` has one for each job; of several, the last counts."""

    def __init__(self, file: BinaryIO, folder: Path) -> None:
        self.folder, self._file = folder, file
        self.records: dict[str, Record] = {}
        self.code: dict[str, bool] = {}  # merged over the jobs that passed
        file.readline()
        for number, line in enumerate(file.readlines(), start=2):
            if not line.endswith(b"\n"):  # a crash tore it
                file.truncate(file.tell() - len(line))
            elif line.strip():
                self._take(_decode(line, Record, folder, number))

    def add(self, record: Record) -> None:
        """Of its code coverage, only what is new is kept."""
        new_points = {point: hit for point, hit in record.code.items() if hit > self.code.get(point, -1)}
        record = msgspec.structs.replace(record, code=new_points if record.verdict == "pass" else {})
        self._file.seek(0, os.SEEK_END)
        self._file.write(msgspec.json.encode(record) + b"\n")
        self._file.flush()
        os.fsync(self._file.fileno())
        self._take(record)

    def _take(self, record: Record) -> None:
        self.records[record.name] = record
        self.code |= {point: hit or self.code.get(point, False) for point, hit in record.code.items()}


@contextmanager
def opened(out: Path, settings: Settings, resume: bool) -> Iterator[Journal]:
    """A new run in `out`, or the latest one there that has these settings."""
    settings = msgspec.json.decode(msgspec.json.encode(settings))
    folder = _earlier(out, settings) if resume else _new(out, settings)
    try:
        lock = FileLock(folder / "lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"The run in {folder} is still going. Wait for it, or stop it first.") from None
    with lock, (folder / FILE).open("r+b") as file:
        yield Journal(file, folder)


def _runs(out: Path) -> list[Path]:
    """The latest first."""
    return sorted((run for run in out.glob("*") if run.name.isdecimal()), key=lambda run: -int(run.name))


def _new(out: Path, settings: Settings) -> Path:
    if not out.exists():
        write_text(out / ".gitignore", "*\n")
    for number in count(max((int(run.name) for run in _runs(out)), default=0) + 1):
        with suppress(FileExistsError):  # another run was quicker
            (folder := out / str(number)).mkdir()
            break
    write_text(folder / FILE, msgspec.json.encode({"format": FORMAT, "settings": settings}).decode() + "\n")
    return folder


def _earlier(out: Path, settings: Settings) -> Path:
    runs = [run for run in _runs(out) if (run / FILE).is_file()]
    if not runs:
        raise InputError(f"There is no run to resume in {out}. Drop --resume, or give the --out of that run.")
    if same := next((run for run in runs if _settings_of(run) == settings), None):
        return same
    before = _settings_of(runs[0])
    changed = ", ".join(name for name in {**before, **settings} if before.get(name) != settings.get(name))
    raise InputError(
        f"Cannot resume the run in {runs[0]}, since this has changed: {changed}. "
        "Change it back, or drop --resume to start afresh."
    )


def _settings_of(run: Path) -> Settings:
    with (run / FILE).open("rb") as file:
        head: _Head = _decode(file.readline(), _Head, run, 1)
    if head.format != FORMAT:
        raise InputError(f"{run / FILE} has format {head.format}, and this tlctwin reads {FORMAT}. Drop --resume.")
    return head.settings


def _decode(line: bytes, kind: type[Any], run: Path, number: int) -> Any:
    try:
        return msgspec.json.decode(line, type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        fix = "Delete that line, or drop" if number > 1 else "Drop"
        raise InputError(f"{run / FILE}, line {number} is damaged: {error}. {fix} --resume.") from None
