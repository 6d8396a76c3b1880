"""Runs of the wrapped design without cocotb, which take no time to start."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tlctwin import tools
from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.models.trace import ROW, Trace
from tlctwin.support.files import scratch_folder
from tlctwin.support.progress import Progress
from tlctwin.tools.process import TimeLimitError, ending, supervise

from ..launch import job
from ..launch.build import Build
from ..launch.simulators import LAUNCHERS
from ..taps.records import RECORDS, Decoder, recorded_widths


class ShortRun(NamedTuple):
    trace: Trace | None  # None if the design failed or got stuck; the real run tells of that, if it does so too
    log: str


@dataclass
class ShortRuns:
    build: Build
    circuit: Circuit
    command: list[str]
    folder: Path
    timeout: float

    def run(self, end: int, *plusargs: str) -> ShortRun:
        records, log = self.folder / RECORDS, self.folder / job.LOG
        records.write_bytes(b"")
        log.write_bytes(b"")
        command = [*self.command, f"+{job.FOLDER}={self.folder}", f"+TLCTWIN_ALONE={end}", *plusargs]
        cwd, env = self.build.cwd or self.folder, tools.require(self.build.simulator).environment()
        try:
            status = supervise(command, cwd=cwd, env=env, log=log, limit=self.timeout)
        except TimeLimitError:
            status = 1
        if status < 0:
            raise InputError(f"{tools.SIMULATORS[self.build.simulator].title} {ending(status)}.")
        decoder = Decoder(recorded_widths(self.circuit), [*self.circuit.part.pins.inputs, ROW])
        trace = None if status else decoder.decode(np.fromfile(records, np.uint32), end)
        return ShortRun(trace, log.read_text(errors="replace"))


@contextmanager
def short_runs(build: Build, circuit: Circuit, timeout: float, progress: Progress) -> Iterator[ShortRuns]:
    with scratch_folder() as folder:
        yield ShortRuns(build, circuit, command_of(build, folder, progress), folder, timeout)


def command_of(build: Build, folder: Path, progress: Progress) -> list[str]:
    launcher = LAUNCHERS[build.simulator](build, [], folder)
    command = launcher.command(progress)
    return [command[0], "-n", launcher.sim_file, "-none"] if build.simulator == "icarus" else command
