"""Which simulators there are, how new each must be, and where it is."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tlctwin.models.errors import InputError, suggestion

from . import conda


@dataclass(frozen=True)
class Simulator:
    title: str
    program: str
    version_flag: str
    oldest: str  # that works with cocotb 2.1
    pinned: str | None  # the version to fetch; conda-forge names the package after the program
    fix: str
    helpers: tuple[tuple[str, ...], ...] = ()  # it also needs one program of each group

    @property
    def by_hand(self) -> str:
        return f"Install {self.title} {self.oldest} or later and put `{self.program}` on PATH: {self.fix}."


SIMULATORS = {
    "icarus": Simulator("Icarus Verilog", "iverilog", "-V", "12.0", "13_0", "`apt install iverilog`", (("vvp",),)),
    "verilator": Simulator(
        "Verilator",
        "verilator",
        "--version",
        "5.036",
        "5.052",
        "see verilator.org/guide/latest/install.html; it needs make and a C++ compiler too",
        (("make",), ("g++", "clang++", "c++", f"{os.uname().machine}-conda-linux-gnu-c++")),
    ),
    "ghdl": Simulator("GHDL", "ghdl", "--version", "2.0", None, "`apt install ghdl`"),
}


@dataclass(frozen=True)
class Tool:
    program: Path
    version: str
    fetched: bool

    def environment(self) -> dict[str, str]:
        """Ours, changed so that the tool finds its own helpers."""
        environment = dict(os.environ)
        if self.fetched:
            for foreign in ("VERILATOR_ROOT", "PYTHONHOME", "PYTHONPATH", "PERL5LIB"):
                environment.pop(foreign, None)
            environment["PATH"] = os.pathsep.join([str(self.program.parent), *os.get_exec_path()])
        return environment


def locate(name: str) -> Tool | None:
    """The simulator, if it is usable without a download."""
    if name not in SIMULATORS:
        raise InputError(f"There is no simulator '{name}'. {suggestion(name, SIMULATORS)}")
    simulator = SIMULATORS[name]
    tool = on_path(simulator)
    if tool and not objection(simulator, tool):
        return tool
    if simulator.pinned and (prefix := conda.fetched(simulator.program, simulator.pinned)):
        return Tool(prefix / "bin" / simulator.program, simulator.pinned.replace("_", "."), fetched=True)
    return None


def require(name: str) -> Tool:
    """The simulator, fetched if need be."""
    if tool := locate(name):
        return tool
    simulator = SIMULATORS[name]
    if not simulator.pinned:
        unfit = on_path(simulator)
        problem = f"at {unfit.program} {objection(simulator, unfit)}" if unfit else "is not on PATH"
        raise InputError(f"{simulator.title} {problem}. {simulator.by_hand}")
    conda.fetch(simulator.program, simulator.pinned, simulator.by_hand)
    return require(name)


def on_path(simulator: Simulator) -> Tool | None:
    found = shutil.which(simulator.program)
    if found is None:
        return None
    return Tool(Path(found).absolute(), _version(found, simulator.version_flag), fetched=False)


def objection(simulator: Simulator, tool: Tool) -> str | None:
    """Why a tool on PATH will not do."""
    if not tool.version:
        return "does not tell its version"
    if _numbers(tool.version) < _numbers(simulator.oldest):
        return f"is version {tool.version}, older than {simulator.oldest}"
    for group in simulator.helpers:
        if not any(map(shutil.which, group)):
            return f"lacks `{group[0]}`"
    return None


@cache
def _version(program: str, flag: str) -> str:
    try:
        output = subprocess.run([program, flag], capture_output=True, text=True, errors="replace", timeout=30).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""
    match = re.search(r"\d+(\.\d+)+", output)
    return match[0] if match else ""


def _numbers(version: str) -> list[int]:
    return [int(number) for number in version.split(".")]
