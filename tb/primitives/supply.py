"""The Verilog for the primitives that a design instantiates and does not model itself."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tlctwin.models.errors import InputError

from . import library
from .cell import Cell, Parameter, Port, is_empty, tokens
from .choice import Choice, choose, spelled
from .stand_ins import cores, is_inert, stand_in
from .uses import Use, uses

MARK = "tlctwin_cell"  # a wire in each cell, which tells it from the design's own modules
MOST_ORDERED_PORTS = 4  # beyond a buffer's, Yosys's order is not always the vendor's

_REFUSAL = re.compile(r"tlctwin: (?:TOP\.)?(?:tlctwin_bench\.)?(.+?)(?:\.tlctwin_\S*)?: (.*)\.$", re.MULTILINE)


@dataclass
class Supply:
    verilog: str = ""  # to compile after the design's sources
    cells: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def has_oscillator(self) -> bool:
        return "module tlctwin_oscillator" in self.verilog


def supply(modules: Mapping[str, Any]) -> Supply:
    """`modules` is the syntax of the design's own, by name. An empty one is no model."""
    empty = {name for name, module in modules.items() if is_empty(module)}
    wanted = {name: use for name, use in uses(modules.values()).items() if name not in modules or name in empty}
    chosen = choose(wanted)
    stubs = [name for name in sorted(empty & wanted.keys() - chosen.keys()) if _has_outputs(modules[name])]
    floating = [f"{name} is an empty module, so its outputs float. Add a model of it." for name in stubs]
    if not chosen:
        return Supply(notes=floating)
    writer = _Writer(modules.keys() - empty | chosen.keys())
    for name, choice in chosen.items():
        writer.add(name, choice, wanted[name])
    by_vendor = defaultdict[str, list[str]](list)
    for name in sorted(chosen.keys() - writer.unmodelled):
        by_vendor[chosen[name].vendor].append(name)
    notes = [f"Models stand in for these {vendor} cells: {', '.join(names)}." for vendor, names in by_vendor.items()]
    verilog = "\n".join(["`resetall", "`timescale 1ps / 1ps", *writer.texts.values(), "`resetall\n"])
    return Supply(verilog, [*writer.texts], [*notes, *writer.notes, *floating])


def refusal(log: str) -> InputError | None:
    """If a model ended the run, since it was asked for what it cannot do."""
    if not (found := _REFUSAL.search(log)):
        return None
    return InputError(
        f"There is no model for {found[1]}: {found[2]}.\n"
        "Add a model of your own to the sources, or give --top the part of the design below it."
    )


class _Writer:
    def __init__(self, defined: Collection[str]) -> None:
        self.texts: dict[str, str] = {}
        self.notes: list[str] = []
        self.unmodelled: set[str] = set()
        self._defined = defined

    def add(self, name: str, choice: Choice, use: Use) -> None:
        vendor, own_name = choice.vendor, choice.cell.name
        live = set(choice.cell.ports) if use.unnamed else spelled(use.live, choice.cell)
        known = library.cell(vendor, own_name)
        ours = stand_in(vendor, own_name, known, live, spelled(use.partly_live, choice.cell))
        cell = ours or choice.cell
        if cell.empty:
            cell = self._without_behaviour(name, vendor, cell, live)
        elif ours and use.ordered and len(cell.ports) > MOST_ORDERED_PORTS:
            cell = _refusing(cell, f"{name} with ports or parameters given by position; name them")
        elif lacking := cell.lacking(live):
            cell = _refusing(cell, f"{name} with a signal on {', '.join(lacking)}")
        spelling = {spelled({it}, cell).pop(): it for it in sorted(use.ports | use.parameters)}
        if name != own_name or any(own != theirs for own, theirs in spelling.items()):
            inner = replace(cell, name=f"tlctwin_{name}")
            self._write(vendor, inner, ())
            cell = _respelled(name, inner, spelling)
        ignored = sorted(use.parameters - cell.parameters.keys())
        if ignored and not choice.cell.partial and name not in self.unmodelled:
            self.notes.append(f"The model of {name} ignores the parameter {', '.join(ignored)}.")
        cell = replace(
            cell,
            ports=cell.ports | dict.fromkeys(sorted(use.ports - cell.ports.keys()), Port("input")),
            parameters=cell.parameters | dict.fromkeys(ignored, Parameter("", "0")),
            body=f"  wire {MARK} = 1;\n{cell.body}",
        )
        self._write(vendor, cell, use.left_open(cell.ports))

    def _without_behaviour(self, name: str, vendor: str, cell: Cell, live: set[str]) -> Cell:
        self.unmodelled.add(name)
        driven = [port for port, it in cell.ports.items() if it.direction != "input" and port in live]
        if driven and not is_inert(vendor, cell.name):
            return _refusing(cell, f"{vendor}'s {name}")
        self.notes.append(f"{name} has no model here, and does nothing.")
        return cell

    def _write(self, vendor: str, cell: Cell, left_open: Collection[str]) -> None:
        self.texts[cell.name] = cell.verilog(left_open)
        for name in cell.needs:
            if name in cores():
                self._write_core(name)
            elif name not in self.texts and name not in self._defined and (part := library.cell(vendor, name)):
                self._write(vendor, part, part.ports)

    def _write_core(self, name: str) -> None:
        self.texts[name] = cores()[name]
        for part in re.findall(r"^ +(tlctwin_\w+) ", cores()[name], re.MULTILINE):
            self._write_core(part)


def _has_outputs(module: Any) -> bool:
    return any(it.rawText == "output" for it in tokens(module))


def _refusing(cell: Cell, what: str) -> Cell:
    """At run time, since the instance may be in a generate branch that is not taken."""
    return replace(cell, body=f'  initial #1 $fatal(1, "tlctwin: %m: {what}.");', needs=[])


def _respelled(name: str, inner: Cell, spelling: Mapping[str, str]) -> Cell:
    """A cell around `inner`, whose names have the design's case."""

    def theirs(text: str) -> str:
        return re.sub(r'"[^"]*"|\w+', lambda word: spelling.get(word[0], word[0]), text)

    def listed(names: Collection[str]) -> str:
        return ", ".join(f".{it}({theirs(it)})" for it in names)

    ports = {
        theirs(own): Port(it.direction, theirs(it.shape.removeprefix("reg")), it.start * (it.direction == "input"))
        for own, it in inner.ports.items()
    }
    parameters = {theirs(own): Parameter(*map(theirs, it)) for own, it in inner.parameters.items()}
    overrides = f"#({listed(inner.parameters)})" * bool(parameters)
    return Cell(name, ports, parameters, f"  {inner.name} {overrides} tlctwin_ ({listed(inner.ports)});")
