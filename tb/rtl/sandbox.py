"""A place to run a design that is not the user's folder, so that what the design writes does no harm."""

import os
import re
import shutil
from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from tlctwin.support.text import decoded

from .design import Design
from .project.listing import DATA
from .sources import first_file, included

_DUMPS = {".vcd", ".fst", ".lxt", ".ghw"}
_GUESSES = 64 << 20  # bytes of data files that no source names in full
_DEEPEST = 8  # folders that a relative path may climb
_STRING = re.compile(r"""["']([\w./][^"'\n\0]{0,200})(?=["'])""")
_MISREAD = re.compile(r'[$"\n]')  # in a path, by the compilers


class Sandbox(NamedTuple):
    design: Design
    cwd: Path  # with copies of what the design may read by a relative path, as `$readmemh` does
    notes: list[str]


def sandbox(design: Design, folder: Path) -> Sandbox:
    cwd = folder.joinpath(*["run"] * _DEEPEST)
    cwd.mkdir(parents=True)
    headers, named = included(design), _named(design)
    for name, file in (*headers.items(), *named.items(), *nearby(design)):
        copy = Path(os.path.normpath(cwd / name))
        if copy.is_relative_to(folder) and not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            _copy(file, copy)

    # A compiler looks for a header beside the source first. To get it the copy, the source has to move too.
    marked = any(map(_has_mark, headers.values()))
    sources = _legible(design.sources, folder / "sources", every=marked)
    includes = (cwd,) * marked + _legible(design.includes, folder / "includes")
    notes = [f"There is no {name}, so {file} stands in." for name, file in named.items() if not _ends(file, name)]
    libraries = {new: it for old, new in zip(design.sources, sources, strict=True) if (it := design.library_of(old))}
    return Sandbox(replace(design, sources=sources, libraries=libraries, includes=includes), cwd, notes)


def inputs(design: Design) -> list[Path]:
    """The sources, their projects, and every file that they name."""
    return [
        *design.sources,
        *design.constraints,
        *design.consulted,
        *included(design).values(),
        *_named(design).values(),
    ]


def _legible(paths: Sequence[Path], folder: Path, every: bool = False) -> tuple[Path, ...]:
    """With a stand-in for each that a compiler would misread, for its name or its byte-order mark."""
    legible = list(paths)
    for index, path in enumerate(paths):
        source = path.is_file() and path.suffix != ".py"
        if _MISREAD.search(str(path)) or (source and (every or _has_mark(path))):
            legible[index] = stand_in = folder / str(index) / _MISREAD.sub("_", path.name)
            stand_in.parent.mkdir(parents=True)
            if source:
                _copy(path, stand_in)
            else:
                stand_in.symlink_to(path)
    return tuple(legible)


def _has_mark(file: Path) -> bool:
    with file.open("rb") as data:
        return data.read(len(BOM_UTF8)) == BOM_UTF8


def _copy(file: Path, copy: Path) -> None:
    """Without a byte-order mark."""
    with file.open("rb") as data, copy.open("wb") as output:
        data.seek(len(BOM_UTF8) * _has_mark(file))
        shutil.copyfileobj(data, output)


def _names(design: Design) -> list[Path]:
    """Each string that could be a relative path."""
    files = (*design.sources, *included(design).values())
    strings = [it for file in files for it in _STRING.findall(decoded(file.read_bytes()))]
    strings += [value.strip('"') for value in (*design.parameters.values(), *design.defines.values())]
    return [name for name in map(Path, dict.fromkeys(strings)) if not name.is_absolute() and name.suffix not in _DUMPS]


def _named(design: Design) -> dict[Path, Path]:
    """The file for each name. A path may count from a vendor tool's build folder, so its last part has to do."""
    bases = list(dict.fromkeys([Path.cwd(), *design.includes, *(source.parent.parent for source in design.sources)]))
    return {
        name: file
        for name in _names(design)
        if (file := first_file(name, bases) or (name.suffix.lower() in DATA and first_file(Path(name.name), bases)))
    }


def _ends(file: Path, name: Path) -> bool:
    return file.parts[-len(name.parts) :] == name.parts


def nearby(design: Design) -> Iterator[tuple[Path, Path]]:
    """Data files near those that are named, since a name may be put together at run time."""
    names, room = _names(design), _GUESSES
    for place in dict.fromkeys([Path(), *names, *(name.parent for name in names)]):
        for base in dict.fromkeys([Path.cwd(), *design.includes]):
            for file in _listed(base / place):
                if file.suffix.lower() in DATA and (size := file.stat().st_size) <= room:
                    room -= size
                    yield place / file.name, file


def _listed(folder: Path) -> list[Path]:
    try:
        return [file for file in folder.iterdir() if file.is_file() and os.access(file, os.R_OK)]
    except OSError:
        return []
