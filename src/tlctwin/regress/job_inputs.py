"""A rig with the files that it needs, packed so that a worker needs no shared disk."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import tlctwin
from tlctwin import tools
from tlctwin.models.errors import InputError
from tlctwin.rig import Rig
from tlctwin.tb.launch.build import digest
from tlctwin.tb.rtl.design import Design
from tlctwin.tb.rtl.sandbox import inputs, nearby
from tlctwin.tb.rtl.sources import gathered

_OURS = {".py", ".v", ".cpp", ".h"}
_PLACES = ("sources", "includes", "constraints", "tests")


@dataclass(frozen=True)
class JobInputs:
    rig: Rig  # with absolute paths
    files: Mapping[Path, bytes]
    guesses: Mapping[Path, bytes]  # data that lies nearby, and that no source names in full
    version: str  # of tlctwin's own sources
    consulted: tuple[Path, ...] = ()  # projects and their other files, which a worker does not need
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, rig: Rig) -> "JobInputs":
        files = [rig.display.map.resolve()] if rig.display.map else []
        notes: tuple[str, ...] = ()
        consulted: tuple[Path, ...] = ()
        rig, guesses = rig.changed("display", map=files[0] if files else None), []
        if rig.design.sources or rig.design.file_lists or rig.design.tests:
            design = gathered(rig.design_settings())
            consulted = tuple(file for file in design.consulted if file not in design.sources)
            notes = design.notes if consulted else ()  # else they name only the top, as the summary does
            settled = {name: getattr(design, name) for name in ("file_lists", "top", "defines", "parameters")}
            rig = rig.changed("design", **settled)
            rig = rig.changed("design", **{name: tuple(map(_whole, getattr(design, name))) for name in _PLACES})
            names = {_whole(file): name for file in design.sources if (name := design.library_of(file))}
            libraries = {name: tuple(file for file in names if names[file] == name) for name in names.values()}
            rig = rig.changed("design", libraries=libraries)
            rig = rig.changed("feed", function=rig.feed.function and _whole(rig.feed.function))
            readers = _with_tests(rig.design_settings())
            files += [*inputs(readers), *_modules_beside(readers.sources)]
            guesses = [file for _, file in nearby(readers)]
        return cls(rig, _contents(files), _contents(guesses), our_version(), consulted, notes)

    def fingerprints(self) -> dict[str, str]:
        return {str(path): digest(data) for path, data in self.files.items()}

    def unpack(self) -> tuple[Rig, str]:
        """The rig, reading from this machine's cache, and the folder there that stands for `/`."""
        if self.version != our_version():
            raise InputError("This worker has other tlctwin sources than the run. Install the same version on both.")
        files = {**self.guesses, **self.files}
        if not files:
            return self.rig, ""

        def moved(path: Path, root: Path) -> Path:
            return root / path.relative_to(path.anchor)

        def fill(root: Path) -> None:
            for folder in (*self.rig.design.includes, *(path.parent for path in files)):
                moved(folder, root).mkdir(parents=True, exist_ok=True)
            for path, data in files.items():
                moved(path, root).write_bytes(data)

        root = tools.cached(f"builds/sources-{digest(files, self.rig.design.includes)}", fill)
        places = {name: tuple(moved(path, root) for path in getattr(self.rig.design, name)) for name in _PLACES}
        rig = self.rig.changed("display", map=self.rig.display.map and moved(self.rig.display.map, root))
        rig = rig.changed("feed", function=rig.feed.function and moved(rig.feed.function, root))
        libraries = {name: tuple(moved(it, root) for it in each) for name, each in rig.design.libraries.items()}
        return rig.changed("design", **places, libraries=libraries), str(root)


@cache
def our_version() -> str:
    """It changes with any of our sources."""
    folders = os.walk(Path(tlctwin.__file__).parent, followlinks=True)  # an editable install has links
    files = sorted(Path(folder, name) for folder, _, names in folders for name in names)
    return digest(*(file.read_bytes() for file in files if file.suffix in _OURS))


def _with_tests(design: Design) -> Design:
    """As if the tests were sources, since they name files too."""
    design = replace(design, tests=(*design.tests, *filter(None, [design.feed.function])))
    modules: dict[str, Path] = {}
    for test in design.tests:
        if test.suffix != ".py" or not test.is_file():
            raise InputError(f"The design's tests must be Python files, and {test} is not one.")
        if (other := modules.setdefault(test.stem, test)) != test:
            raise InputError(f"The tests {other} and {test} have one name, so Python would load only one. Rename one.")
    folders = (test.parent for test in design.tests)
    return replace(design, sources=(*design.sources, *design.tests), includes=(*design.includes, *folders))


def _modules_beside(files: Iterable[Path]) -> Iterator[Path]:
    """What the Python files among these can import from their own folders."""
    for folder in dict.fromkeys(file.parent for file in files if file.suffix == ".py"):
        yield from sorted(folder.glob("*.py"))
        yield from _modules_beside(sorted(folder.glob("*/__init__.py")))


def _contents(paths: Iterable[Path]) -> dict[Path, bytes]:
    try:
        return {_whole(path): path.read_bytes() for path in paths}
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from None


def _whole(path: Path) -> Path:
    """Absolute and without `..`, but with its links, whose names a source may use."""
    return Path(os.path.normpath(path.absolute()))
