"""Co-simulation against a per-edge monitor, and how `sim` grows with the frames."""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np

from tlctwin.models.result import Result
from tlctwin.support.progress import quietly
from tlctwin.tb.core.wrapper import design_verilog
from tlctwin.tb.launch.build import Build
from tlctwin.tb.launch.runner import run
from tlctwin.tb.launch.simulators import LAUNCHERS

from . import cosim_runs as runs
from .cosim_runs import Measurement, Workload
from .figures import Figure, seconds

CYCLES = {"icarus": 6, "verilator": 120}  # in a lap
USUAL_CYCLES = 3
ROUNDS = 3
AGAINST_USUAL = {"icarus": 3, "verilator": 7, "batch": 25}

# The command, which then tells its own peak memory. That of its children is Yosys's, and would hide any growth.
SELF_WEIGHING = """
import atexit, pathlib, tlctwin.cli
atexit.register(lambda: print(pathlib.Path("/proc/self/status").read_text()))
tlctwin.cli.main()"""


def measure() -> Iterator[Figure]:
    verilog = f"{design_verilog(runs.SETTINGS)}// {time.time_ns()}\n"  # so that no cache has it
    best = {}
    for simulator, cycles in CYCLES.items():
        work, workload, build = (
            f"16 TLC5941 on {simulator.title()}",
            Workload(verilog, cycles),
            partial(runs.build, verilog),
        )
        yield compile_time(work, partial(compile_for_cocotb, build(simulator)))
        ways: dict[str, Callable[[], Measurement]] = {
            "tap": partial(run, build(simulator), runs.tapped, workload),
            "unwatched": partial(run, build(simulator, tap=False), runs.unwatched, workload),
            "usual": partial(run, build(simulator, tap=False), runs.usual, Workload(verilog, USUAL_CYCLES)),
        }
        if simulator == "verilator":
            yield compile_time("16 TLC5941 in batch", partial(runs.compile_for_batch, verilog))
            ways["batch"] = partial(runs.in_batch, workload)
        timed = best[simulator] = in_turns(ways)
        ratio, parts = timed["tap"].seconds / timed["unwatched"].seconds, milliseconds(**timed)
        yield Figure(work, ratio, "× the time with nothing watched", at_most=1.3, parts=parts)
        yield against_usual(work, timed["tap"], timed["usual"], AGAINST_USUAL[simulator])

    check_identical(best["icarus"]["tap"].result, timed["tap"].result, timed["batch"].result)
    yield against_usual("16 TLC5941 in batch", timed["batch"], timed["usual"], AGAINST_USUAL["batch"])
    yield from growth()


def in_turns(ways: Mapping[str, Callable[[], Measurement]]) -> dict[str, Measurement]:
    """The best run of each. They take turns, so that a slow spell of the machine does not fall on one alone."""
    rounds = [{name: way() for name, way in ways.items()} for _ in range(ROUNDS)]
    return {name: min((each[name] for each in rounds), key=lambda it: it.seconds) for name in ways}


def milliseconds(**timed: Measurement) -> dict[str, float]:
    return {f"{name}_ms_a_cycle": each.seconds * 1e3 for name, each in timed.items()}


def against_usual(work: str, ours: Measurement, usual: Measurement, target: float) -> Figure:
    parts = milliseconds(ours=ours, usual=usual)
    return Figure(work, usual.seconds / ours.seconds, "× the speed of a per-edge monitor", at_least=target, parts=parts)


def compile_time(work: str, build: Callable[[], object]) -> Figure:
    return Figure(work, seconds(build, repeats=1), "s to compile, once")


def compile_for_cocotb(build: Build) -> None:
    with tempfile.TemporaryDirectory() as folder:
        LAUNCHERS[build.simulator](build, [], Path(folder)).command(quietly)


def check_identical(icarus: Result | None, verilator: Result | None, batch: Result | None) -> None:
    """Icarus ran only the first frames."""
    assert icarus and verilator and batch
    slow, quick, quickest = (
        [(latch.time, latch.values.tolist()) for latch in result.latches] for result in (icarus, verilator, batch)
    )
    shared = icarus.frames_matched or 0
    same = slow[:shared] == quick[:shared] and quick == quickest and np.array_equal(verilator.on_time, batch.on_time)
    if not same or not shared or icarus.findings or verilator.findings or batch.findings:
        raise SystemExit("The simulators disagree, or found something wrong, so their speed means nothing.")


def growth() -> Iterator[Figure]:
    """The whole `sim --batch` process."""
    with tempfile.TemporaryDirectory() as folder:
        times, peaks = {}, {}
        for count in (1, 300, 3000):  # the first compiles
            frames = Path(folder) / f"{count}.npy"
            np.save(frames, np.random.default_rng(0).integers(0, 4096, (count, runs.CIRCUIT.leds), np.uint16))
            arguments = ["sim", "--batch", "--chips", str(runs.CIRCUIT.chips), "--frames", str(frames)]
            start = time.perf_counter()
            output = subprocess.check_output([sys.executable, "-c", SELF_WEIGHING, *arguments], text=True)
            times[f"{count}_frames_s"] = time.perf_counter() - start
            peaks[f"{count}_frames_mb"] = int(re.findall(r"VmHWM:\s*(\d+)", output)[0]) / 1024
    for parts, unit, most in ((times, "× the time", 11), (peaks, "× the memory", 1.2)):
        _, few, many = parts.values()
        yield Figure("sim, ten times the frames", many / few, unit, at_most=most, parts=parts)
