"""The netlist that `ghdl synth --out=dump` prints."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

_NET = re.compile(r"\{n(\d+)w(\d+)\}")
_PORT = re.compile(r"(input|output) (\S+?)(?:\[(\d+):0\])?;")
_LABELLED = re.compile(r"(.*)\{i\d+\}: (.*)")


class Net(NamedTuple):
    number: int
    width: int


@dataclass(eq=False)
class Cell:
    """A gate, whose kind starts with `$`, or an instance of a module."""

    label: str
    kind: str
    place: tuple[str, int, int] | None  # file, line and column
    parameters: list[int] = field(default_factory=list)
    inputs: list[Net | None] = field(default_factory=list)
    outputs: list[Net] = field(default_factory=list)


@dataclass(eq=False)
class Module:
    name: str
    generics: dict[str, str] = field(default_factory=dict)  # of a component: vector, string, integer, real or time.ps
    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)  # inouts too
    cells: list[Cell] = field(default_factory=list)  # the first has the ports, turned inward; a component has none


def read_netlist(dump: str) -> list[Module]:
    """The top comes first. An instance's kind is its module's name, and a component may be there several times."""
    modules: list[Module] = []
    place = None
    for line in dump.splitlines():
        word, _, rest = line.strip().partition(" ")
        if word == "module" and line.startswith("  "):
            modules.append(Module(_name(rest.partition(" ")[2])))
        elif not modules or not line.startswith("    "):
            continue
        elif word == "#":
            file, row, column = rest.rsplit(":", 2)
            place = file, int(row), int(column)
        elif word == "instance" and (found := _LABELLED.fullmatch(rest)):
            modules[-1].cells.append(Cell(_name(found[1]), _name(found[2]), place))
            place = None
        elif word == "parameter":
            name, _, kind = rest.partition(": ")
            modules[-1].generics[_name(name)] = kind.removeprefix("pval.")
        elif word == "parameters":
            values = (it.rpartition("=")[2] for it in rest.split())
            modules[-1].cells[-1].parameters = [int(it) for it in values if it.isdecimal()]
        elif word == "outputs":
            modules[-1].cells[-1].outputs = _nets(rest)
        elif word == "input" and modules[-1].cells:
            modules[-1].cells[-1].inputs.append(next(iter(_nets(rest)), None))
        elif found := _PORT.fullmatch(line.strip()):
            (modules[-1].inputs if word == "input" else modules[-1].outputs).append(_name(found[2]))
    return [module for module in modules if not module.name.startswith("$")]


def _nets(text: str) -> list[Net]:
    return [Net(int(number), int(width)) for number, width in _NET.findall(text)]


def _name(text: str) -> str:
    """`\\bus.\\valid` is `bus_valid`. Only a name that GHDL made up starts with `%` or `$`."""
    name = text.replace("\\", "").replace(".%", "_n").replace(".", "_").lower()
    return re.sub(r"[^!-~]", "_", name)
