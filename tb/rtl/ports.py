"""A design's ports, with the signals and parameters behind them, as its compiler lists them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from tlctwin.models.errors import InputError, suggestion
from tlctwin.pins import Signal

# Around a top with records or interfaces goes a shim, which has a plain port for each member.
SHIM, INNER = "tlctwin_shim", "tlctwin_inner"
MIRRORS = "tlctwin_mirrors"  # a block with copies of the members of a VHDL testbench's records
_OURS = "tlctwin_"


class Port(NamedTuple):
    direction: str  # input, output or inout
    width: int


@dataclass
class DesignPorts:
    top: str
    vectors: dict[str, Port] = field(default_factory=dict)  # the top's ports that are plain vectors
    all_inputs: list[str] = field(default_factory=list)  # also arrays, records and the like
    signals: dict[Signal, tuple[str, ...]] = field(default_factory=dict)  # each with its names from the top down
    parameters: list[str] = field(default_factory=list)
    numbers: dict[str, int] = field(default_factory=dict)  # the values of those that are whole numbers
    found: list[Path] = field(default_factory=list)  # files that the compiler read without being given them
    ends_itself: bool = False  # as a testbench may
    has_oscillator: bool = False
    makes_clocks: bool = False  # with a vendor's cell

    def add(
        self,
        names: tuple[str, ...],
        bounds: tuple[int, int] | None,
        direction: str | None = None,
        net: str | None = None,
    ) -> None:
        """A scalar or a vector. With a direction it is a port, of the top or of a module below."""
        left, right = bounds or (None, None)
        signal = Signal(".".join(names), left, right, net, _is_output(direction))
        self.signals[signal] = names
        if direction and len(names) == 2:
            self.vectors[names[1]] = Port(direction, signal.width)

    def add_array(self, names: tuple[str, ...], bounds: tuple[int, int], direction: str | None) -> None:
        """An unpacked array of single bits, if it is a port."""
        for index in range(min(bounds), max(bounds) + 1) if direction else ():
            signal = Signal(".".join(names), index, index, output=_is_output(direction))
            self.signals[signal] = (*names[:-1], f"{names[-1]}[{index}]")

    def as_written(self, top: str) -> "DesignPorts":
        """With the paths that the user knows, without what we have put around the top or inside it."""
        signals: dict[Signal, tuple[str, ...]] = {}
        depths: dict[str, int] = {}
        for signal, (_, *names) in sorted(self.signals.items(), key=lambda item: len(item[1])):
            path = ".".join([top, *(it for it in signal.path.split(".")[1:] if not it.startswith(_OURS))])
            if not names[-1].startswith(_OURS) and depths.setdefault(path, len(names)) == len(names):
                signals[replace(signal, path=path)] = (top, *names)
        return replace(self, top=top, signals=signals)

    def port_of(self, signal: Signal | None) -> str | None:
        names = self.signals[signal] if signal else ()
        return names[1] if len(names) == 2 and names[1] in self.vectors else None

    @property
    def inputs(self) -> list[str]:
        return [name for name, port in self.vectors.items() if port.direction == "input"]

    @property
    def is_testbench(self) -> bool:
        """A design that runs on the FPGA's own oscillator needs no inputs either, but it has outputs."""
        return not self.inputs and not (self.has_oscillator and self.vectors)

    def named(self, name: str, kind: str, choices: Collection[str]) -> str:
        """The choice that the user means, in any case. A member may be written as `bus.valid` or `bus_valid`."""
        spellings = name.lower(), name.lower().replace(".", "_")
        matches = [name] if name in choices else [choice for choice in choices if choice.lower() in spellings]
        if not matches:
            fix = suggestion(name, choices) if choices else "It has none."
            raise InputError(f"{self.top} has no {kind} '{name}'. {fix}")
        return matches[0]


def _is_output(direction: str | None) -> bool | None:
    return {"output": True, "input": False}.get(direction or "")


def only_top(candidates: Sequence[str]) -> str:
    if not candidates:
        raise InputError("The sources hold no module or entity that could be the top.")
    if len(candidates) > 1:
        raise InputError(f"The top could be {', '.join(candidates)}. Choose with --top {candidates[0]}.")
    return candidates[0]
