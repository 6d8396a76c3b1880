"""A design's ports from GHDL: the directions from its tree, and the ranges from the head of a dump."""

import re
from pathlib import Path

from tlctwin.models.errors import InputError
from tlctwin.pins import Signal
from tlctwin.tools.process import log_tail, supervise

from ..launch.build import BuildFolder
from .ports import DesignPorts, only_top
from .sources import text_of

START_SECONDS = 15

_DIRECTIONS = {"in": "input", "out": "output", "buffer": "output", "inout": "inout"}


def dialects(system_verilog: bool) -> list[list[str]]:
    """Flags to try in turn, both with what vendor tools allow."""
    return [
        [f"--std={standard}", "-fsynopsys", "-frelaxed", "--mb-comments", "-fmax-errors=8"]
        for standard in ("08", "93c")
    ]


def read_ports(build_folder: BuildFolder) -> DesignPorts:
    build, dump = build_folder.build, build_folder.path / "ports.vcd"

    def command(step: str, *arguments: str) -> list[str]:
        return [str(build_folder.tool.program), step, f"--workdir={build_folder.path}", *build.flags, *arguments]

    def ghdl(step: str, *arguments: str) -> str:
        return build_folder.call(command(step, *arguments)).read_text(errors="replace")

    ghdl("-i", *map(str, build_folder.sources))
    top = build.top.lower() or only_top(_unused(re.findall(r"(?m)^entity (\S+)", ghdl("--dir")), build_folder))
    ghdl("-m", top)
    generics = [f"-g{name}={value}" for name, value in build.parameters.items()]
    tree = _start(
        build_folder, command("-r", top, *generics, "--disp-tree=port", f"--vcd={dump}", "--stop-time=0ns"), dump
    )
    directions = dict(re.findall(r"^[+`]-(\S+) \[port (\w+)\]", tree, re.MULTILINE))

    ports = DesignPorts(top, parameters=list(build.parameters))  # GHDL has refused any that it lacks
    ports.all_inputs = [name for name, direction in directions.items() if direction == "in"]
    scopes: list[str] = []
    for line in dump.read_text(errors="replace").splitlines():
        match line.split():
            case ["$scope", _, name, _]:
                scopes.append(name)
            case ["$upscope", _]:
                scopes.pop()
            case ["$var", "reg" | "integer", width, _, name, _] if scopes[0] == top:
                signal = Signal.declared(name, int(width), None)
                direction = _DIRECTIONS.get(directions.get(signal.path, "")) if len(scopes) == 1 else None
                bounds = None if signal.left is None else (signal.left, signal.right or 0)
                ports.add((*scopes, signal.path), bounds, direction)
    return ports


def _start(build_folder: BuildFolder, command: list[str], dump: Path) -> str:
    """Returns what GHDL printed. It writes the head of a dump only once every process has run to its first `wait`."""
    log, cwd = build_folder.path / "start.log", build_folder.build.cwd or dump.parent
    late = f"GHDL was stopped after {START_SECONDS} s at time 0. Look for a loop with no `wait`."
    supervise(command, cwd=cwd, env=build_folder.tool.environment(), log=log, limit=START_SECONDS, late=late)
    if not dump.exists() or "$enddefinitions" not in dump.read_text(errors="replace"):
        raise InputError(f"GHDL could not start the design:\n{log_tail(log)}")
    return log.read_text(errors="replace")


def _unused(entities: list[str], build_folder: BuildFolder) -> list[str]:
    """GHDL can find the top only among files that are already in order."""
    code = re.sub(r"--.*", "", "\n".join(map(text_of, build_folder.sources))).lower()
    used = re.findall(r"(\w+)\s*(?:\(\s*\w+\s*\))?\s*(?:generic|port)\s+map\b", code)
    return [entity for entity in entities if entity not in used]
