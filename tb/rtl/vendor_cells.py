"""Gives a design the models of the vendor primitives that it lacks."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..primitives.cell import Kind, is_empty, modules, nodes
from ..primitives.memory_files import convert
from ..primitives.supply import MARK, Supply, supply
from .design import Design
from .edits import Edit, edited, in_file
from .hierarchy import Parsed, parse
from .ports import DesignPorts
from .repairs import repairs

CELLS = "tlctwin_cells.sv"


def with_cells(design: Design, cwd: Path) -> tuple[Design, Supply]:
    """The design comes back without its empty stubs of those cells, and repaired."""
    parsed = parse(design)
    defined = (it for file in parsed for it in modules(file.tree).items())
    own = dict(sorted(defined, key=lambda it: not is_empty(it[1])))  # a model counts before a stub of it
    supplied = supply(own)
    if any(cell.lower() == "altsyncram" for cell in supplied.cells):
        _convert_memory_files(own.values(), design, cwd)
    return edited(design, [(file, _without(file, supplied.cells) + repairs(file)) for file in parsed]), supplied


def hide_cells(ports: DesignPorts, supplied: Supply) -> None:
    """A PLL has ports named SCLK and SDI too, and they are no pins."""
    ports.has_oscillator = supplied.has_oscillator
    ports.makes_clocks = any(re.search("PLL|DCM|MMCM|OSC|CLKDIV|BUFR", cell.upper()) for cell in supplied.cells)
    cells = {names[:-1] for names in ports.signals.values() if names[-1] == MARK}
    ports.signals = {
        signal: names
        for signal, names in ports.signals.items()
        if not any(names[:depth] in cells for depth in range(2, len(names)))
    }


def _without(file: Parsed, cells: Collection[str]) -> list[Edit]:
    stubs = [[it.getFirstToken(), it.getLastToken()] for name, it in modules(file.tree).items() if name in cells]
    return [Edit(first, last, "") for first, last in stubs if in_file(file, [first, last])]


def _convert_memory_files(own: Collection[Any], design: Design, cwd: Path) -> None:
    """Those that the sandbox holds a copy of."""
    names = [it.literal.valueText for module in own for it in nodes(module, Kind.StringLiteralExpression)]
    for name in {*names, *(value.strip('"') for value in design.parameters.values())}:
        if name.lower().endswith((".mif", ".hex")) and not Path(name).is_absolute():
            copy = (cwd / name).resolve()
            if copy.is_file() and copy.is_relative_to(_sandbox_of(cwd).resolve()):
                convert(copy)


def _sandbox_of(cwd: Path) -> Path:
    return next(folder for folder in cwd.parents if folder.name != cwd.name)
