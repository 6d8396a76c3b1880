"""What project files and folders say about a design, in terms that no format owns."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from tlctwin.models.errors import InputError

from .paths import shown

VERILOG = {".v", ".sv", ".vl", ".vlg", ".verilog"}
VHDL = {".vhd", ".vhdl"}
HDL = VERILOG | VHDL
HEADERS = {".vh", ".svh", ".h", ".inc", ".svi"}
CONSTRAINTS = {".xdc", ".sdc", ".ucf", ".pcf", ".lpf"}
DATA = {".hex", ".mem", ".memh", ".memb", ".mif", ".coe", ".dat", ".data", ".txt", ".bin", ".rom", ".list", ".init"}
OPAQUE = {
    **dict.fromkeys((".xci", ".xcix", ".xco", ".xaw", ".qsys", ".ip", ".ipx", ".sbx"), "vendor IP"),
    **dict.fromkeys((".ngc", ".ngo", ".edf", ".edn", ".edif", ".dcp", ".vqm", ".qxp"), "a netlist"),
    **dict.fromkeys((".bd", ".bdf", ".sch"), "a schematic"),
    ".tdf": "AHDL",
}
MOST_NESTED = 64


@dataclass
class Listing:
    """Each reader adds to one. Paths are absolute."""

    given: list[Path] = field(default_factory=list)  # on the command line, so always compiled
    listed: list[Path] = field(default_factory=list)  # by a project, in its order
    spare: list[Path] = field(default_factory=list)  # for modules that those lack; the first that has one wins
    named: dict[str, Path] = field(default_factory=dict)  # likewise, by the module that the file is named after
    found: list[Path] = field(default_factory=list)  # in folders
    folders: list[Path] = field(default_factory=list)
    found_projects: list[Path] = field(default_factory=list)
    others: list[Path] = field(default_factory=list)  # headers and data, for a source that asks for one by name

    top: str | None = None
    includes: list[Path] = field(default_factory=list)
    defines: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)
    libraries: dict[Path, str] = field(default_factory=dict)
    given_constraints: list[Path] = field(default_factory=list)
    constraints: list[Path] = field(default_factory=list)
    found_constraints: list[Path] = field(default_factory=list)

    unusable: dict[Path, str] = field(default_factory=dict)  # each with the reason, as a sentence
    projects: list[Path] = field(default_factory=list)  # the project files that were read
    notes: list[str] = field(default_factory=list)
    wanted_top: str | None = None  # the user's
    _open: list[Path] = field(default_factory=list)

    @property
    def files(self) -> list[Path]:
        sources = [*self.given, *self.listed, *self.spare, *self.named.values(), *self.found]
        constraints = [*self.given_constraints, *self.constraints, *self.found_constraints]
        others = [it for it in self.others if it.suffix.lower() in HEADERS or not self.folders]
        return [
            *self.projects,
            *self.found_projects,
            *sources,
            *constraints,
            *others,
            *filter(os.path.isfile, self.unusable),
        ]

    @property
    def project_hint(self) -> str:
        """For an error that a folder's own project would avoid."""
        return f" Or give a project, such as {shown(self.found_projects[0])}." if self.found_projects else ""

    def add(self, file: Path, library: str | None = None, *, spare: bool = False, is_source: bool = False) -> None:
        """A file that the project being read names. With `is_source`, an unknown suffix is Verilog's."""
        suffix, project = file.suffix.lower(), shown(self._open[-1])
        if suffix in OPAQUE:
            self.add_opaque(file)
        elif not os.path.isfile(file):
            if is_source or suffix in HDL | HEADERS | CONSTRAINTS:
                self.unusable[file] = f"{project} lists {shown(file)}, which is not there."
                self.notes += [] if spare else [self.unusable[file]]
        elif suffix in CONSTRAINTS:
            self.constraints.append(file)
        elif suffix in HDL or is_source:
            (self.spare if spare else self.listed).append(file)
            if suffix in VHDL and library:
                self.libraries[file] = library
        else:
            self.others.append(file)

    def add_opaque(self, file: Path) -> None:
        self.unusable.setdefault(file, f"{shown(file)} is {OPAQUE[file.suffix.lower()]}, which cannot be simulated.")

    def lacks(self, key: Path, words: str) -> None:
        """For a note now, and for the error if a module turns out to be missing."""
        self.unusable[key] = words
        self.notes.append(words)

    def add_include(self, folder: Path) -> None:
        if os.path.isdir(folder):
            self.includes.append(folder)
        else:
            self.notes.append(f"{shown(self._open[-1])} names the folder {shown(folder)}, which is not there.")

    def add_named(self, folder: Path, suffixes: set[str]) -> None:
        """A folder in which each module has a file of its own name."""
        try:
            files = sorted(file for file in folder.iterdir() if file.suffix in suffixes and file.is_file())
        except OSError:
            return
        for file in files:
            self.named.setdefault(file.stem, file)

    def define(self, macro: str) -> None:
        name, _, value = macro.partition("=")
        if name.strip():
            self.defines[name.strip()] = value.strip()

    @contextmanager
    def reading(self, project: Path) -> Iterator[None]:
        """Refuses project files that name each other in a cycle."""
        if any(os.path.realpath(project) == os.path.realpath(it) for it in self._open):
            chain = " -> ".join(map(shown, [*self._open, project]))
            raise InputError(f"{shown(project)} includes itself: {chain}. Remove the line that closes the cycle.")
        if len(self._open) > MOST_NESTED:
            raise InputError(f"{shown(project)} is nested more than {MOST_NESTED} files deep.")
        self.projects.append(project)
        self._open.append(project)
        try:
            yield
        finally:
            self._open.pop()
