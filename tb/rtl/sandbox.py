"""A place to run a design that is not the user's folder, so that what the design writes does no harm."""

import os
import re
import shutil
from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..design import Design
from .sources import HEADERS

_DATA = {".hex", ".mem", ".memh", ".memb", ".mif", ".coe", ".dat", ".data", ".txt", ".bin", ".rom", ".list", ".init"}
_DUMPS = {".vcd", ".fst", ".lxt", ".ghw"}
_GUESSES = 64 << 20  # bytes of data files that no source names in full
_DEEPEST = 8  # folders that a relative path may climb
_STRING = re.compile(r"""["']([\w./][^"'\n\0]{0,200})(?=["'])""")
_MISREAD = re.compile(r'[$"\n]')  # in a path, by the compilers


def sandbox(design: Design, folder: Path) -> tuple[Design, Path]:
    """The design, and a working folder with copies of what it may read by a relative path, as `$readmemh` does."""
    cwd = folder.joinpath(*["run"] * _DEEPEST)
    cwd.mkdir(parents=True)
    for name, base in data_files(design):
        copy = Path(os.path.normpath(cwd / name))
        if copy.is_relative_to(folder) and not copy.exists() and os.access(base / name, os.R_OK):
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(base / name, copy)
    sources, includes = _legible(design.sources, folder / "sources"), _legible(design.includes, folder / "includes")
    return replace(design, sources=sources, includes=includes), cwd


def _legible(paths: Sequence[Path], folder: Path) -> tuple[Path, ...]:
    """With a stand-in for each that a compiler would misread, for its name or its byte-order mark."""
    legible = list(paths)
    for index, path in enumerate(paths):
        data = path.read_bytes() if path.is_file() and path.suffix != ".py" else b""
        if data.startswith(BOM_UTF8) or _MISREAD.search(str(path)):
            legible[index] = stand_in = folder / str(index) / _MISREAD.sub("_", path.name)
            stand_in.parent.mkdir(parents=True)
            if data:
                stand_in.write_bytes(data.removeprefix(BOM_UTF8))
            else:
                stand_in.symlink_to(path)
    return tuple(legible)


def data_files(design: Design) -> Iterator[tuple[Path, Path]]:
    """Relative paths, each with the folder that it counts from.

    First every file that a string names. A name may be put together at run time, so then the data files near those.
    """
    bases = list(dict.fromkeys([Path.cwd(), *design.includes]))
    headers = [file for base in bases for file in _listed(base) if file.suffix in HEADERS and os.access(file, os.R_OK)]
    strings = [it for file in (*design.sources, *headers) for it in _STRING.findall(file.read_text(errors="replace"))]
    strings += [value.strip('"') for value in (*design.parameters.values(), *design.defines.values())]
    names = [name for name in map(Path, dict.fromkeys(strings)) if not name.is_absolute() and name.suffix not in _DUMPS]
    for base in (*bases, *{source.parent.parent: None for source in design.sources}):
        yield from ((name, base) for name in names if os.path.isfile(base / name))  # noqa: PTH113 (it never raises)

    room = _GUESSES
    for place in dict.fromkeys([Path(), *names, *(name.parent for name in names)]):
        for base in bases:
            for file in _listed(base / place):
                if file.suffix.lower() in _DATA and (size := file.stat().st_size) <= room:
                    room -= size
                    yield place / file.name, base


def _listed(folder: Path) -> list[Path]:
    try:
        return [file for file in folder.iterdir() if file.is_file()]
    except OSError:
        return []
