"""Decides whether a literal can ever be high, with the ABC that is inside Yosys."""

import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

from tlctwin.bitstream.toolchain import Toolchain, ToolError
from tlctwin.tools.process import TimeLimitError

from .aig import Cone

Engine = Literal["pdr", "bmc", "random", "reach", "quick reach", "sifting reach"]

_REACH = "reach -o -F 100000000 -B 2000000 -T {seconds}"
_PAST_THE_RESET = "tempor -F 10; scleanup; scorr; dc2"  # it checks those cycles, and leaves far smaller diagrams
_COMMANDS: dict[Engine, str] = {
    "pdr": "dc2; pdr -q -T {seconds}",
    "bmc": "dc2; bmc3 -g -T {seconds}",
    "random": "sim3 -W 1 -F 4000000 -N 0 -R 1 -T {seconds}",
    "reach": f"dc2; {_REACH}",
    "quick reach": f"{_PAST_THE_RESET}; {_REACH} -r",
    "sifting reach": f"{_PAST_THE_RESET}; {_REACH}",
}
_GRACE = 5  # seconds, for an engine to notice its own limit
_CARED_BIT = re.compile(r"^pi(\d+)@(\d+)=([01])", re.MULTILINE)


class Attempt(NamedTuple):
    cone: Cone  # with one output
    engine: Engine
    seconds: int


@dataclass(frozen=True)
class Answer:
    never: bool = False
    cycles: int | None = None  # of a trace that ends with the literal high
    needed: dict[int, dict[int, int]] = field(default_factory=dict)  # by cycle, the inputs that matter to that trace
    depth: int = 0  # so many cycles are known to keep it low


def attempt_all(toolchain: Toolchain, attempts: Sequence[Attempt], limit: float) -> list[Answer]:
    """In one process. What it does not get to, by `limit` seconds or by a crash, stays open."""
    with tempfile.TemporaryDirectory(dir=toolchain.folder) as name:
        folder, lines = Path(name), []
        for number, (cone, engine, seconds) in enumerate(attempts):
            (folder / f"{number}.aig").write_bytes(cone.aiger())
            command = _COMMANDS[engine].format(seconds=seconds)
            lines.append(f"read {number}.aig; {command}; write_status {number}.status; write_cex -m -n {number}.cex")
        # Yosys runs ABC only to map a netlist, and wants that back.
        (folder / "run.abc").write_text(
            "\n".join(["write_blif idle.blif", *lines, "read_blif idle.blif; strash; map\n"])
        )
        (folder / "idle.v").write_text("module idle (input a, b, output y); assign y = a & b; endmodule\n")
        limit = min(limit, sum(attempt.seconds + _GRACE for attempt in attempts))
        with suppress(ToolError, TimeLimitError):
            arguments = ["-q", "-p", "read_verilog idle.v; techmap; abc -script run.abc"]
            replace(toolchain, folder=folder, limit=limit).run("", "yosys", arguments)
        return [_answer(folder / str(number), attempt) for number, attempt in enumerate(attempts)]


def _answer(stem: Path, attempt: Attempt) -> Answer:
    status, trace = (file.read_text() if (file := stem.with_suffix(it)).exists() else "" for it in (".status", ".cex"))
    word, depth, *_ = [*status.split(), "", ""]
    if word == "snl_UNSAT" and attempt.engine not in ("bmc", "random"):
        return Answer(never=True)
    is_of_the_cone = _PAST_THE_RESET not in _COMMANDS[attempt.engine]  # else it has other inputs and cycles
    if word == "snl_SAT" and is_of_the_cone and (length := re.search(r"LENGTH: (\d+)", trace)) and "# DONE" in trace:
        needed: dict[int, dict[int, int]] = {}
        for place, cycle, level in _CARED_BIT.findall(trace):
            needed.setdefault(int(cycle), {})[attempt.cone.inputs[int(place)]] = int(level)
        return Answer(cycles=int(length[1]), needed=needed)
    return Answer(depth=int(depth) + 1 if word == "snl_UNK" and depth.isdigit() and attempt.engine != "random" else 0)
