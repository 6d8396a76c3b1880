"""A design's files: which they are, their order and their language."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from tlctwin.models.errors import InputError
from tlctwin.support.text import decoded

from ..launch.build import read_source
from .design import Design

VHDL, VERILOG, PYTHON = "VHDL", "Verilog", "Python"

_LANGUAGES = {".vhd": VHDL, ".vhdl": VHDL, ".py": PYTHON, ".v": VERILOG, ".sv": VERILOG}
_HEADERS = {".vh", ".svh"}
_INCLUDE = re.compile(r'`include\s*"([^"\n\0]{1,200})"')


def gathered(design: Design) -> Design:
    """With absolute paths, each folder's sources listed, packages first, and the sources' folders to include from."""
    sources = list(dict.fromkeys(file.absolute() for path in design.sources for file in _files(path)))
    if not sources:
        raise InputError("There are no sources. Give Verilog, SystemVerilog or VHDL files, or one Python file.")
    for folder in design.includes:
        if not folder.is_dir():
            raise InputError(f"There is no include folder {folder}.")
    sources.sort(key=lambda file: file.suffix not in _HEADERS and not re.search(r"(?m)^\s*package\s", text_of(file)))
    folders = [*(folder.absolute() for folder in design.includes), *(file.parent for file in sources), Path.cwd()]
    return replace(design, sources=tuple(sources), includes=tuple(dict.fromkeys(folders)))


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(file for file in path.glob("[!.]*") if _LANGUAGES.get(file.suffix.lower()) in (VHDL, VERILOG))


def included(design: Design) -> dict[Path, Path]:
    """The file behind each name that an `include may ask for, however deep."""
    found: dict[Path, Path] = {}
    for file in (pending := list(design.sources)):
        for name in map(Path, _INCLUDE.findall(decoded(file.read_bytes()))):
            if name not in found and (header := first_file(name, [file.parent, *design.includes])):
                found[name] = header
                pending.append(header)
    return found


def first_file(name: Path, folders: Iterable[Path]) -> Path | None:
    files = (folder / name for folder in folders)
    return next((file for file in files if os.access(file, os.R_OK) and file.is_file()), None)


def text_of(file: Path) -> str:
    data = read_source(file)
    if b"\0" in data[:1024]:
        raise InputError(f"{file} is not source text. If it is UTF-16, save it as UTF-8.")
    return decoded(data)


def language_of(sources: Sequence[Path]) -> str:
    languages = {_LANGUAGES.get(file.suffix.lower(), VERILOG) for file in sources}
    if languages == {VHDL, VERILOG}:
        return VERILOG
    if len(languages) > 1:
        raise InputError(f"The sources mix {' and '.join(sorted(languages))}, but Python can only come alone.")
    if languages == {PYTHON} and len(sources) > 1:
        raise InputError("Give one Python file, the one with the top component. It may import the others.")
    return languages.pop()


def simulators_for(language: str, chosen: str | None) -> tuple[str, ...]:
    """The one that the user chose, or else all that can run the language, the usual one first."""
    fit = ("ghdl",) if language == VHDL else ("icarus", "verilator")
    if chosen and chosen not in fit:
        raise InputError(f"--sim {chosen} cannot run {language}. Choose {' or '.join(fit)}.")
    return (chosen,) if chosen else fit
