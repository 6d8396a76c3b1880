"""A design's files: their language, their order, and a place to run them that is not the user's folder."""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from tlctwin.models.errors import InputError

from ..design import Design

VHDL, VERILOG, PYTHON = "VHDL", "Verilog", "Python"

_LANGUAGES = {".vhd": VHDL, ".vhdl": VHDL, ".py": PYTHON, ".v": VERILOG, ".sv": VERILOG}
_HEADERS = {".vh", ".svh"}
_DATA = {".hex", ".mem", ".memh", ".memb", ".mif", ".coe", ".dat", ".data", ".txt", ".bin", ".rom", ".list", ".init"}
_LARGEST_GUESS = 16 << 20  # bytes of a data file that no source names in full
_DEEPEST = 8  # folders that a relative path may climb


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
    return sorted(file for file in path.iterdir() if _LANGUAGES.get(file.suffix.lower()) in (VHDL, VERILOG))


def text_of(file: Path) -> str:
    try:
        data = file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the source {file}: {error.strerror}.") from None
    if b"\0" in data[:1024]:
        raise InputError(f"{file} is not source text. If it is UTF-16, save it as UTF-8.")
    return data.decode(errors="replace")


def language_of(sources: Sequence[Path]) -> str:
    languages = {_LANGUAGES.get(file.suffix.lower(), VERILOG) for file in sources}
    if len(languages) > 1:
        raise InputError(f"The sources mix {' and '.join(sorted(languages))}, but a simulator takes one language.")
    if languages == {PYTHON} and len(sources) > 1:
        raise InputError("Give one Python file, the one with the top component. It may import the others.")
    return languages.pop()


def sandbox(design: Design, folder: Path) -> Path:
    """A working folder with copies of the data that the design may read by a relative path, as `$readmemh` does.

    What the design writes stays here. A path counts from the current folder, an include folder or a source's.
    """
    cwd = folder.joinpath(*["run"] * _DEEPEST)
    cwd.mkdir(parents=True)
    bases = list(dict.fromkeys([Path.cwd(), *design.includes]))
    for name, base in _data_files(design, bases):
        copy = Path(os.path.normpath(cwd / name))
        if copy.is_relative_to(folder) and not copy.exists() and os.access(base / name, os.R_OK):
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(base / name, copy)
    return cwd


def _data_files(design: Design, bases: Sequence[Path]) -> Iterator[tuple[Path, Path]]:
    """Every file that a string names. A name may be put together at run time, so also the data files near those."""
    headers = [file for base in bases for file in _listed(base) if file.suffix in _HEADERS]
    texts = [file.read_text(errors="replace") for file in (*design.sources, *headers) if os.access(file, os.R_OK)]
    strings = [string for text in texts for string in re.findall(r"""["']([\w./][^"'\n\0]{0,200})["']""", text)]
    strings += [value.strip('"') for value in (*design.parameters.values(), *design.defines.values())]
    names = [Path(string) for string in dict.fromkeys(strings) if not Path(string).is_absolute()]
    for base in bases:
        yield from ((name, base) for name in names if os.path.isfile(base / name))  # noqa: PTH113 (it never raises)
    for base in bases:
        for place in dict.fromkeys([Path(), *names, *(name.parent for name in names)]):
            for file in _listed(base / place):
                if file.suffix.lower() in _DATA and file.stat().st_size <= _LARGEST_GUESS:
                    yield place / file.name, base


def _listed(folder: Path) -> list[Path]:
    try:
        return [file for file in folder.iterdir() if file.is_file()]
    except OSError:
        return []
