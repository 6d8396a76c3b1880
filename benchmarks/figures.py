"""What a benchmark gives: a ratio of two things measured in one run, beside its target."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field

TLCTWIN = (sys.executable, "-m", "tlctwin")


@dataclass(frozen=True)
class Figure:
    work: str
    value: float
    unit: str  # such as "× the usual way"
    at_least: float | None = None
    at_most: float | None = None
    parts: dict[str, float] = field(default_factory=dict)  # what it was worked out from, with the unit in each name

    @property
    def met(self) -> bool:
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )

    @property
    def target(self) -> str:
        return f"≥ {self.at_least:g}" if self.at_least else f"≤ {self.at_most:g}" if self.at_most else ""


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best wall time of a few runs: noise only ever adds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def _run(*command: object) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(f"This failed, so there is nothing to measure: {done.args}\n{done.stdout}{done.stderr}")
    return done.stdout


def process(*command: object, repeats: int = 3) -> float:
    """The best wall time of a whole process."""
    return seconds(lambda: _run(*command), repeats)


def megabytes(*command: object) -> float:
    """The peak memory of a process. A child starts with its parent's peak, so a small process starts it."""
    starter = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(_run(sys.executable, "-c", starter, *command).split()[-1]) / 1024
