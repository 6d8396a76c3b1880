"""A rig with the files that it needs, packed so that a worker needs no shared disk."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import msgspec

import tlctwin
from tlctwin import tools
from tlctwin.models.errors import InputError
from tlctwin.rig import Rig
from tlctwin.tb.build import digest
from tlctwin.tb.rtl.sandbox import data_files
from tlctwin.tb.rtl.sources import HEADERS, gathered

_OURS = {".py", ".v", ".cpp"}


@dataclass(frozen=True)
class Parcel:
    rig: Rig  # with absolute paths
    files: Mapping[Path, bytes]
    version: str  # of tlctwin's own sources

    @classmethod
    def of(cls, rig: Rig) -> "Parcel":
        paths = [rig.display.map.resolve()] if rig.display.map else []
        rig = _with(rig, "display", map=paths[0] if paths else None)
        if rig.design.sources or rig.design.tests:
            design = gathered(rig.design_settings())
            places = {name: tuple(path.resolve() for path in getattr(design, name)) for name in _PLACES}
            rig = _with(rig, "design", **places)
            paths += _needed(rig)
        return cls(rig, {path: _contents(path) for path in paths}, our_version())

    def fingerprints(self) -> dict[str, str]:
        """A `.txt` file that no other names is left out: it is likelier this run's log than the design's data."""
        return {
            str(path): hashlib.sha256(data).hexdigest()[:16]
            for path, data in self.files.items()
            if path.suffix != ".txt"
            or any(path.name.encode() in other for other in self.files.values() if other != data)
        }

    def unpack(self) -> tuple[Rig, str]:
        """The rig, reading from this machine's cache, and the folder there that stands for `/`."""
        if self.version != our_version():
            raise InputError("This worker has other tlctwin sources than the run. Install the same version on both.")
        if not self.files:
            return self.rig, ""

        def moved(path: Path, root: Path) -> Path:
            return root / path.relative_to(path.anchor)

        def fill(root: Path) -> None:
            for folder in (*self.rig.design.includes, *(path.parent for path in self.files)):
                moved(folder, root).mkdir(parents=True, exist_ok=True)
            for path, data in self.files.items():
                moved(path, root).write_bytes(data)

        root = tools.cached(f"builds/sources-{digest(self.fingerprints(), self.rig.design.includes)}", fill)
        places = {name: tuple(moved(path, root) for path in getattr(self.rig.design, name)) for name in _PLACES}
        rig = _with(self.rig, "display", map=self.rig.display.map and moved(self.rig.display.map, root))
        return _with(rig, "design", **places), str(root)


_PLACES = ("sources", "includes", "tests")


@cache
def our_version() -> str:
    """It changes with any source that can change a verdict."""
    package = Path(tlctwin.__file__).parent
    folders = [package / name for name in ("hdl", "models", "tb", "regress", "rig")]
    files = sorted(file for folder in folders for file in folder.rglob("*") if file.suffix in _OURS)
    return digest(*(file.read_bytes() for file in files))


def _needed(rig: Rig) -> Iterator[Path]:
    design = rig.design_settings()
    for test in design.tests:
        if test.suffix != ".py" or not test.is_file():
            raise InputError(f"The design's tests must be Python files, and {test} is not one.")
    scripts = [file for file in (*design.sources, *design.tests) if file.suffix == ".py"]
    modules = [module for folder in dict.fromkeys(file.parent for file in scripts) for module in _modules(folder)]
    headers = [file for folder in design.includes for file in sorted(folder.iterdir()) if file.suffix in HEADERS]
    yield from (*design.sources, *modules, *headers)
    readers, includes = (*design.sources, *design.tests), (*design.includes, *(test.parent for test in design.tests))
    while True:  # an included file may include more
        found = [
            (base / name).resolve() for name, base in data_files(replace(design, sources=readers, includes=includes))
        ]
        more = [file for file in dict.fromkeys(found) if file.suffix in {*HEADERS, ".v", ".sv"} and file not in readers]
        if not more:
            yield from found
            return
        readers, includes = (*readers, *more), (*includes, *(file.parent for file in more))


def _modules(folder: Path) -> Iterator[Path]:
    """What a Python file in the folder can import from beside it."""
    yield from sorted(folder.glob("*.py"))
    for package in sorted(folder.glob("*/__init__.py")):
        yield from _modules(package.parent)


def _contents(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def _with(rig: Rig, table: str, **values: Any) -> Rig:
    return msgspec.structs.replace(rig, **{table: msgspec.structs.replace(getattr(rig, table), **values)})
