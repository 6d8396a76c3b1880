"""A user's design made ready to run: surveyed, hooked up and wrapped."""

import re
from collections.abc import Awaitable, Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, cast

from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.models.light.scoreboard import Scoreboard
from tlctwin.models.parts.units import second
from tlctwin.support.progress import Progress, quietly

from ..launch.messages import Messages
from ..launch.runner import SimulationError, run
from . import session
from .design import Design
from .duration import Duration
from .endings import ends_itself, is_customary_end
from .hookup import USUAL_CLOCK, hook_up
from .power_on import settling
from .sandbox import sandbox
from .sources import text_of
from .survey import survey
from .undriven import Settled
from .wrapper import wrapped

Value = TypeVar("Value")

_ARGUMENTS = {
    "icarus": ["-none"],  # the design's own dumps
    "ghdl": ["--ieee-asserts=disable", "--stop-delta=2000000000"],  # else a loop with no delay looks like a good end
}


class Bench:
    """The circuit's length may be provisional. Without `chains` there are as many as the data pin has wires."""

    def __init__(
        self, design: Design, circuit: Circuit, chains: int | None, simulator: str | None, folder: Path, timeout: float
    ) -> None:
        design, cwd, stand_ins = sandbox(design, folder)
        build, outline, found = survey(design, simulator, cwd, timeout)
        hookup, inferred = hook_up(design, outline, circuit, chains)
        self.top, self.chains, self.notes = outline.top, hookup.chains, [*found, *stand_ins, *inferred]

        circuit, tapped = replace(circuit, chains=hookup.chains), build.simulator != "ghdl"
        self._testbench, code = not outline.inputs, "".join(map(text_of, design.sources))
        if self._testbench and tapped and not re.search("`timescale|`include|timeunit", code):
            self.notes.append("The testbench has no timescale, so a delay of #1 is taken for 1 ns.")
        cycle = min(hookup.clocks.values(), default=round(second / USUAL_CLOCK))
        duration = Duration(cycle, design.time, ends_itself=self._testbench and ends_itself(code))
        self._order = session.Order(circuit, outline, hookup, duration, tapped)
        self._build = wrapped(build, outline, hookup, circuit) if tapped else build
        self._timeout = timeout
        self._settled: Settled | None = None if build.simulator == "verilator" else {}

    def count_chips(self, progress: Progress | None) -> int:
        """0 if no frame shows the length."""
        return self._run(session.count_chips, self._order, progress, Messages())

    def judge(
        self,
        circuit: Circuit,
        scoreboard: Scoreboard | None,
        trim: tuple[int, ...] | None,
        vcd: Path | None,
        progress: Progress | None,
        coverage: Path | None = None,
    ) -> session.Outcome:
        self._build = replace(self._build, coverage=coverage)
        duration = replace(self._order.duration, expected=scoreboard.expected if scoreboard else 0)
        order = replace(self._order, circuit=circuit, scoreboard=scoreboard, trim=trim, duration=duration, vcd=vcd)
        outcome = self._run(session.judge, order, progress, messages := Messages())
        said = [f"The simulator said: {line}" for line in messages.complaints]
        return session.Outcome(messages.added_to(outcome.result), [*outcome.notes, *said])

    def _run(
        self,
        job: Callable[[Any, session.Order], Awaitable[Value]],
        order: session.Order,
        progress: Progress | None,
        messages: Messages,
    ) -> Value:
        if self._settled is None:
            cycle, reset_time = order.duration.cycle, order.hookup.reset_time
            self._settled = settling(self._build, order.circuit, cycle, reset_time, self._timeout, progress or quietly)
        order = replace(order, settled=self._settled)
        arguments = _ARGUMENTS.get(self._build.simulator, [])
        try:
            value = run(
                self._build, job, order, plusargs=arguments, progress=progress, stall=self._timeout, messages=messages
            )
        except SimulationError as error:
            ended_well = self._testbench and error.value is not None and is_customary_end(str(error))
            if not (ended_well or messages.missing_file):
                raise
            value = cast(Value, error.value)
        if messages.missing_file:  # without which it is not the user's design
            raise InputError(
                f"The design could not read a memory file:\n{messages.missing_file}\n"
                "Put it beside the sources, or give its folder with --include. An absolute path must exist as written."
            )
        return value
