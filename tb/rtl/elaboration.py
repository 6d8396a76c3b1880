"""Finds a compiler and a dialect that take the design, and gets its ports from them."""

from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

from tlctwin import tools
from tlctwin.models.errors import InputError
from tlctwin.support.files import scratch_folder
from tlctwin.tools.process import TimeLimitError

from ..launch.build import Build, BuildFolder, CompileError, digest
from . import icarus, verilator
from .compile_errors import explained, first_complaint, is_users_mistake, nearest
from .design import Design
from .from_amaranth import to_verilog
from .ports import DesignPorts
from .sources import PYTHON, included, language_of, simulators_for, text_of
from .vendor_cells import CELLS, hide_cells, with_cells

LEAST_SECONDS = 10  # for a compiler to read the design, however short the timeout is

_COMPILERS = {"icarus": icarus, "verilator": verilator}


class Elaboration(NamedTuple):
    build: Build  # of the bare design
    ports: DesignPorts
    notes: list[str]


def elaborate(design: Design, simulator: str | None, cwd: Path, timeout: float) -> Elaboration:
    """An Amaranth design becomes Verilog first. Each step has `timeout` seconds."""
    if language_of(design.sources) == PYTHON:
        verilog = to_verilog(design, cwd, timeout)
        design = replace(design, sources=(verilog,), top=design.top and verilog.stem, parameters={})
    language = language_of(design.sources)
    first, *_ = simulators_for(language, simulator)
    try:
        return _elaborate(design, first, cwd, timeout)
    except CompileError as error:
        refusal = error
    if first == "verilator":
        raise explained(design, None, refusal)
    if simulator or (not tools.locate("verilator") and is_users_mistake(refusal, design)):  # not worth fetching it for
        raise explained(design, refusal, None)
    try:
        found = _elaborate(design, "verilator", cwd, timeout)
    except CompileError as error:
        raise explained(design, refusal, error) from None
    found.notes.append(f"Verilator runs this, since Icarus Verilog said: {first_complaint(refusal)}")
    return found


def _elaborate(design: Design, simulator: str, cwd: Path, timeout: float) -> Elaboration:
    compiler, errors = _COMPILERS[simulator], []
    design, cells = with_cells(design, cwd)
    dialects = compiler.dialects(any(source.suffix == ".sv" for source in design.sources))
    for sources, flags in product(_selections(design), dialects):
        build = Build(
            simulator=simulator,
            top=design.top or "",
            sources=sources,
            generated={CELLS: cells.verilog} if cells.verilog else {},
            includes=design.includes,
            defines={name: value or "1" for name, value in design.defines.items()},
            flags=flags,
            cwd=cwd,
        )
        try:
            ports = _read_ports(build, timeout)
        except TimeLimitError:  # which another dialect would only repeat
            raise
        except InputError as error:
            errors.append(error)
            continue
        build, notes = replace(build, top=ports.top), [] if design.top else [f"The top is {ports.top}."]
        if design.parameters:
            names = [ports.named(name, "parameter", ports.parameters) for name in design.parameters]
            build = replace(build, parameters=dict(zip(names, design.verilog_parameters.values(), strict=True)))
            ports = _read_ports(build, timeout)
            notes += [f"{name} is given the text {it}." for name, it in build.parameters.items() if it.startswith('"')]
        if ports.found:  # so that a change to one of them is compiled anew
            build = replace(build, flags=[*flags, f"-DTLCTWIN_FOUND_{digest(*map(text_of, ports.found))}"])
        hide_cells(ports, cells)
        return Elaboration(build, ports, [*notes, *cells.notes])
    raise nearest(errors[-len(dialects) :])


def _selections(design: Design) -> list[tuple[Path, ...]]:
    """All the sources, and then without those that another includes: `*.v` takes in such fragments too."""
    fragments = {name.name for name in included(design)}
    whole = tuple(source for source in design.sources if source.name not in fragments)
    return [design.sources, whole] if 0 < len(whole) < len(design.sources) else [design.sources]


def _read_ports(build: Build, timeout: float) -> DesignPorts:
    with scratch_folder() as scratch:
        ports: DesignPorts = _COMPILERS[build.simulator].read_ports(
            BuildFolder(build, scratch, max(timeout, LEAST_SECONDS))
        )
        return ports
