"""Where each module, package and entity is defined, among all the files that a design might use."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from tlctwin.models.errors import InputError

from ..design import Design
from ..hierarchy import Parsed, parse
from ..vhdl.libraries import Source
from .listing import HEADERS, VHDL, Listing
from .paths import shown, whole

GIVEN, LISTED, SPARE, FOUND = range(4)  # of two definitions, the earlier kind wins


class Definition(NamedTuple):
    name: str
    file: Path
    rank: int
    uses: frozenset[str]
    parsed: Parsed | None  # of the file, for Verilog
    vhdl: Source | None = None

    @property
    def is_module(self) -> bool:
        return not self.parsed or self.parsed.units[self.name].kind == "module"

    @property
    def is_stub(self) -> bool:
        return bool(self.parsed and self.parsed.units[self.name].is_stub)

    @property
    def syntax_error(self) -> str | None:
        """One that no macro or header from elsewhere would cure."""
        it = self.parsed
        return it.errors[0] if it and it.errors and not (it.unknown_macros or it.lost_includes) else None

    @property
    def words(self) -> list[str]:
        return list(self.parsed.units[self.name].words) if self.parsed else self.vhdl.text.words if self.vhdl else []

    @property
    def ports(self) -> dict[str, bool]:
        """Each with whether the module may drive it."""
        if self.vhdl:
            return {port.name: port.mode != "in" for port in self.vhdl.text.interfaces(self.name)[1]}
        unit = self.parsed.units[self.name] if self.parsed else None
        return dict.fromkeys(unit.ports, False) | dict.fromkeys(unit.outputs, True) if unit else {}

    @property
    def parameters(self) -> list[str]:
        if self.vhdl:
            return [generic.name for generic in self.vhdl.text.interfaces(self.name)[0]]
        return self.parsed.units[self.name].parameters if self.parsed else []


class Index:
    def __init__(self, design: Design, listing: Listing) -> None:
        self._listing, self._unread = listing, dict(listing.named)
        ordered = dict.fromkeys([*listing.given, *listing.listed])
        headers = [file.parent for file in listing.others if file.suffix.lower() in HEADERS]
        folders = [*design.includes, *(file.parent for file in ordered), *listing.folders, Path.cwd(), *headers]
        self._design = replace(design, includes=tuple(dict.fromkeys(folders)))
        self.ranks: dict[Path, int] = {}
        for rank, files in enumerate([listing.given, listing.listed, listing.spare, listing.found]):
            self.ranks |= {file: rank for file in files if file not in self.ranks}
        self.parsed = {it.file: it for it in parse(replace(self._design, sources=tuple(ordered)))}
        self._definitions: dict[str, list[Definition]] = defaultdict(list)
        for file in self.ranks:
            self._read(file)

    def _read(self, file: Path) -> None:
        rank = self.ranks[file]
        if file.suffix.lower() in VHDL:
            source = Source(file)
            for name in source.entities:
                uses = frozenset([*source.instances, *source.direct]) - {name}
                self._definitions[name].append(Definition(name, file, rank, uses, None, source))
        elif file.suffix != ".py":
            if file not in self.parsed:
                (self.parsed[file],) = parse(replace(self._design, sources=(file,)))
            for name, unit in self.parsed[file].units.items():
                if whole(unit.place.file) == file or whole(unit.place.file) not in self.ranks:
                    uses = frozenset([*unit.instances, *unit.imports]) - {name}
                    self._definitions[name.lower()].append(Definition(name, file, rank, uses, self.parsed[file]))

    @property
    def modules(self) -> list[Definition]:
        return [it for each in self._definitions.values() for it in each if it.is_module]

    def definitions(self, name: str, any_case: bool = False) -> list[Definition]:
        """Those of the best rank. A stub counts only where there is nothing else, and no netlist or IP of its name."""

        def matching() -> list[Definition]:
            alike = self._definitions.get(name.lower(), [])
            return [it for it in alike if it.name == name] or [it for it in alike if any_case or it.vhdl]

        if not matching() and (file := self._unread.pop(name, None)) and file not in self.ranks:
            self.ranks[file] = SPARE
            self._read(file)
        found = matching()
        if any(file.stem == name for file in self._listing.unusable) or not all(it.is_stub for it in found):
            found = [it for it in found if not it.is_stub or it.rank == GIVEN]
        best = [it for it in found if it.rank == min(other.rank for other in found)]
        return best[:1] if best and best[0].rank == SPARE else best

    def choose(self, rivals: list[Definition], near: Iterable[Path]) -> tuple[Definition, str | None]:
        """One that is clearly meant, with a note if another differs: it alone is in one of the `near` folders."""
        if _alike(rivals):
            return rivals[0], None
        for folder in near:
            if (beside := [it for it in rivals if it.file.parent == folder]) and _alike(beside):
                other = next(it for it in rivals if it.words != beside[0].words)
                return beside[0], f"{other.name} is taken from {shown(beside[0].file)}, not from {shown(other.file)}."
        files = [shown(it.file) for it in rivals]
        places = " and ".join(files) if len(files) < 5 else f"{', '.join(files[:3])} and {len(files) - 3} more files"
        raise InputError(
            f"{rivals[0].name} is defined differently in {places}. Add the file that you mean as a source, "
            f"or give a folder that holds only one.{self._listing.project_hint}"
        )


def _alike(definitions: list[Definition]) -> bool:
    return all(it.words == definitions[0].words for it in definitions[1:])
