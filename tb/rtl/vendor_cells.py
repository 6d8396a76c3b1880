"""Gives a design the models of the vendor primitives that it lacks."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from tlctwin import tools
from tlctwin.models.errors import InputError

from ..launch.build import digest
from ..primitives.cell import Kind, modules, nodes
from ..primitives.memory_files import convert
from ..primitives.supply import MARK, Supply, supply
from .design import Design
from .hierarchy import Parsed, parse
from .ports import DesignPorts
from .sources import text_of

CELLS = "tlctwin_cells.sv"


def with_cells(design: Design, cwd: Path) -> tuple[Design, Supply]:
    """The design comes back without its empty stubs of those cells."""
    parsed = parse(design)
    own = {name: module for file in parsed for name, module in modules(file.tree).items()}
    supplied = supply(own)
    if any(cell.lower() == "altsyncram" for cell in supplied.cells):
        _convert_memory_files(own.values(), design, cwd)
    copies = {file.file: _without(file, stubs) for file in parsed if (stubs := file.units.keys() & supplied.cells)}
    return replace(design, sources=tuple(copies.get(file, file) for file in design.sources)), supplied


def hide_cells(ports: DesignPorts, supplied: Supply) -> None:
    """A PLL has ports named SCLK and SDI too, and they are no pins."""
    ports.has_oscillator = supplied.has_oscillator
    cells = {names[:-1] for names in ports.signals.values() if names[-1] == MARK}
    ports.signals = {
        signal: names
        for signal, names in ports.signals.items()
        if not any(names[:depth] in cells for depth in range(2, len(names)))
    }


def _without(file: Parsed, stubs: Collection[str]) -> Path:
    """A copy with blank lines in their place. It is in the cache so that its path, and so the build, stays the same."""
    text = text_of(file.file)
    for name in stubs:
        place = file.units[name].place
        stub = rf"(?ms)(?:\(\*[^*]*\*\)\s*)*\bmodule\s+{name}\b.*?\bendmodule\b(?:\s*:\s*{name})?"
        start = sum(map(len, text.splitlines(keepends=True)[: place.line - 1]))
        found = next((it for it in re.finditer(stub, text) if it.end() > start), None)
        if place.file.resolve() != file.file.resolve() or not found:
            raise InputError(f"{place}: {name} is an empty stub, which hides its model. Leave it out for simulation.")
        text = text[: found.start()] + "\n" * found[0].count("\n") + text[found.end() :]

    def write(folder: Path) -> None:
        (folder / file.file.name).write_text(text, encoding="utf-8")

    return tools.cached(f"builds/source-{digest(file.file.name, text)}", write) / file.file.name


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
