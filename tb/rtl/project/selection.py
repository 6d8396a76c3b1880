"""The files that the top needs, in the order in which they compile."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tlctwin.models.errors import InputError, suggestion

from ..design import Design
from ..hierarchy import Parsed, Unit, parse, undefined
from ..vhdl.libraries import Sources
from .index import FOUND, GIVEN, LISTED, Definition, Index
from .listing import VHDL, Listing
from .order import in_order
from .paths import shown, whole
from .top import find_top, is_testbench

_SIMULATORS = {"__ICARUS__", "VERILATOR"}  # the macros that they define


class Selection:
    """A file given by itself is always taken. So is a listed one that may act with no module's asking for it."""

    def __init__(self, design: Design, listing: Listing) -> None:
        self.notes: list[str] = []
        self._design, self._listing, self._index = design, listing, Index(design, listing)
        self._parsed = dict(self._index.parsed)  # once a file is taken, with the macros of those before it
        self._entities: dict[str, Definition] = {}  # the VHDL that is the top, or that Verilog instantiates
        self._foreign: dict[str, Path] = {}  # the Verilog that VHDL instantiates
        self._also: dict[str, Path] = {}  # what only one simulator sees
        self._reached: set[str] = set()
        self._folders: list[Path] = []  # of headers and data
        self._taken = dict.fromkeys(listing.given)
        for file in listing.listed:
            if (it := self._parsed.get(file)) and (it.binds or not (it.units or it.errors)):
                self._taken[file] = None

    def design(self) -> Design:
        if not self._index.ranks and not self._listing.named:
            cure = "Give Verilog, SystemVerilog or VHDL files, a folder, a project, or one Python file."
            raise InputError("\n".join([f"There are no sources. {cure}", *list(self._listing.unusable.values())[:5]]))
        if any(file.suffix == ".py" for file in self._taken):
            self._taken |= dict.fromkeys(self._index.ranks)
        elif top := self._top():
            self._design = replace(self._design, top=top.name, parameters=self._parameters(top))
            self._take(top)
            self._check_constraints(top)
        tried: list[Design] = []
        while True:
            if self._take_units():
                continue
            if (design := self._current()) not in tried:
                tried.append(design)
                self._parse_again(design)
            elif not (self._take_folders() or self._take_macros() or self._take_doubtful()):
                self._check_twice_defined(design)
                self.notes += [why for file, why in self._listing.unusable.items() if self._is_lacking(file.stem)]
                return design

    def _current(self) -> Design:
        place = {file: at for at, file in enumerate(self._index.ranks)}
        place |= {it.file: -1 for it in self._verilog() if not it.units and self._index.ranks[it.file] == FOUND}
        files = in_order(sorted(self._taken, key=place.__getitem__), self._parsed, self._listing.given)
        folders = [*self._design.includes, *(file.parent for file in files), *self._listing.folders, Path.cwd()]
        return replace(self._design, sources=tuple(files), includes=tuple(dict.fromkeys([*folders, *self._folders])))

    def _parse_again(self, design: Design) -> None:
        for it in parse(design):
            it.unknown_macros |= self._parsed[it.file].unknown_macros  # which keeps it after their definitions
            self._parsed[it.file] = it
        for macro in _SIMULATORS & {name for it in self._verilog() for name in it.tested_macros}:
            for it in parse(replace(design, defines={**design.defines, macro: ""})):
                self._also |= {name: it.file for unit in it.units.values() for name in unit.instances}

    def _verilog(self) -> list[Parsed]:
        return [self._parsed[file] for file in self._taken if file in self._parsed]

    def _top(self) -> Definition | None:
        index, listing, only_given = self._index, self._listing, set(self._index.ranks.values()) == {GIVEN}
        if name := self._design.top or listing.top:
            rivals = index.definitions(name, any_case=not only_given)
            if not rivals and not only_given:
                if any(name.lower() in source.units for source in self._vhdl().all):  # a configuration
                    self._take_vhdl(name.lower())
                    return None
                raise InputError(self._no_top(name))
            note = "" if self._design.top else f"The top is {name}, as {shown(listing.projects[0])} says."
        elif only_given and any(it.errors for it in self._parsed.values()):
            return None  # the compiler may read them better
        else:
            rivals, note = find_top(index, listing, self._design.pins)
        self.notes += filter(None, [note])
        return self._choose(rivals, listing.folders) if rivals else None

    def _no_top(self, name: str) -> str:
        reasons = [why for file, why in self._listing.unusable.items() if file.stem.lower() == name.lower()]
        reasons += [it.errors[0] for it in self._parsed.values() if it.errors and it.file.stem == name]
        choices = sorted({it.name for it in self._index.modules})
        cure = reasons or [suggestion(name, choices) if choices else "", *list(self._listing.unusable.values())[:5]]
        return " ".join([f"No source defines the top, {name}.", *cure]).strip()

    def _parameters(self, top: Definition) -> dict[str, str]:
        """A project's are for its own top. As in the vendors' tools, one that the top lacks is no error."""
        listing, given = self._listing, {name.lower() for name in self._design.parameters}
        if not listing.parameters:
            return dict(self._design.parameters)
        known = {it.lower() for it in top.parameters} if (listing.top or top.name).lower() == top.name.lower() else ()
        if unused := [name for name in listing.parameters if name.lower() not in {*known, *given}]:
            self.notes.append(f"These parameters of the project are not given to {top.name}: {', '.join(unused)}.")
        own = {name: it for name, it in listing.parameters.items() if name not in unused and name.lower() not in given}
        return own | {**self._design.parameters}

    def _is_lacking(self, name: str) -> bool:
        return name in self._reached and not self._index.definitions(name)

    def _check_twice_defined(self, design: Design) -> None:
        """Verilator would take the first."""
        first: dict[str, Unit] = {}
        for unit in (unit for it in self._verilog() if it.file in design.sources for unit in it.units.values()):
            other = first.setdefault(unit.name, unit)
            if other is not unit and unit.name in self._reached and other.words != unit.words:
                places = " and ".join(f"{shown(it.place.file)}:{it.place.line}" for it in (other, unit))
                raise InputError(f"{unit.name} is defined differently in {places}. Leave one of them out.")

    def _check_constraints(self, top: Definition) -> None:
        listing = self._listing
        if (listing.constraints or listing.found_constraints) and not (
            listing.given_constraints or self._design.clocks
        ):
            users = (it for it in self._index.modules if not is_testbench(it) and it.name != top.name)
            if outer := next((it for it in users if top.name in it.uses), None):
                self.notes.append(f"{top.name} is a part of {outer.name}, whose constraints may not give its clock.")

    def _choose(self, rivals: list[Definition], near: list[Path]) -> Definition:
        if rivals[0].rank == GIVEN or (rivals[0].vhdl and any(self._design.library_of(it.file) for it in rivals)):
            return rivals[0]  # the former are all taken, and the libraries tell the latter apart
        chosen, note = self._index.choose(rivals, near)
        self.notes += filter(None, [note])
        return chosen

    def _take(self, definition: Definition) -> None:
        self._parsed.update((file, it) for file, it in self._index.parsed.items() if file not in self._parsed)
        if definition.vhdl:
            self._entities[definition.name] = definition
            self._take_vhdl(definition.name)
        else:
            self._taken[definition.file] = None

    def _vhdl(self) -> Sources:
        """Without the rivals of the entities that were chosen."""
        rivals = {it.file for name in self._entities for it in self._index.modules if it.vhdl and it.name == name}
        losers = {it for it in rivals if not self._design.library_of(it)} - {it.file for it in self._entities.values()}
        files = [file for file in self._index.ranks if file.suffix.lower() in VHDL and file not in losers]
        return Sources(replace(self._design, sources=tuple(files)))

    def _take_vhdl(self, entity: str) -> None:
        needs = self._vhdl().needs(entity)
        for source, library in needs.files:
            for name in source.entities if library == needs.library else ():
                if name not in self._entities and len(rivals := self._index.definitions(name)) > 1:
                    users = [it.file.parent for it, _ in needs.files if name in {*it.instances, *it.direct}]
                    self._entities[name] = self._choose(rivals, users)
                    return self._take_vhdl(entity)
        self._taken |= dict.fromkeys(source.file for source, _ in needs.files)
        self._foreign |= dict.fromkeys(needs.foreign, needs.files[-1][0].file)
        return None

    def _wanted(self) -> Iterator[tuple[str, Path, list[Definition]]]:
        """What the top's hierarchy names and the taken files lack, with the file that names it."""
        units = {name: (it, unit) for it in self._verilog() for name, unit in it.units.items()}
        wanted = {name: it.file for it in self._verilog() for name in sorted({*it.imports, *it.binds})}
        wanted |= self._also | self._foreign
        wanted |= {
            name: it.file for name, (it, unit) in units.items() if name == self._design.top or unit.kind != "module"
        }
        for name in (pending := list(wanted)):
            self._reached.add(name)
            rivals = [] if name in units else self._index.definitions(name, any_case=name in self._foreign)
            if name := next((it.name for it in rivals if it.name in units), name):
                if name in units:
                    parsed, unit = units[name]
                    # Past a syntax error, slang may not see an instance that a simulator does.
                    names = {*unit.instances, *unit.imports, *(parsed.words if parsed.errors else ())}
                    pending += (new := sorted(names - wanted.keys()))
                    wanted |= dict.fromkeys(new, parsed.file)
                elif (
                    rivals and not any(it.file in self._taken for it in rivals) and rivals[0].name not in self._entities
                ):
                    yield name, wanted[name], rivals

    def _take_units(self) -> bool:
        sure = [rivals[0] for _, _, rivals in self._wanted() if len(rivals) == 1 and not _is_broken(rivals[0])]
        for definition in sure:
            self._take(definition)
        return bool(sure)

    def _take_doubtful(self) -> bool:
        """A broken file, or one of several, matters only if it is not in a generate branch that is never taken."""
        if not (wanted := list(self._wanted())):
            return False
        instantiated = {name for it in self._verilog() for unit in it.units.values() for name in unit.instances}
        spared = instantiated - undefined(self._current()).keys() - self._foreign.keys()
        for name, user, rivals in wanted:
            if name not in spared:
                self._take(self._choose(rivals, [user.parent]))
                return True
        return False

    def _take_folders(self) -> bool:
        """Those of the headers and the data that the sources name."""
        before = len(self._folders)
        for user in self._verilog():
            for name in user.lost_includes:
                self._take_folder(name, user.file, [*self._listing.others, *self._index.ranks])
            for word in sorted(user.words) if self._listing.others else ():
                if word.startswith('"'):
                    self._take_folder(word.strip('"'), user.file, self._listing.others)
        return len(self._folders) > before

    def _take_macros(self) -> bool:
        """A file that defines a macro or a type which is used without being included."""
        verilog, ranks = self._verilog(), self._index.ranks
        defined = {*self._design.defines, *(name for it in verilog for name in (*it.macros, *it.declares))}
        included = {whole(file) for it in self._index.parsed.values() for file in it.includes}
        free = [it for file, it in self._index.parsed.items() if file not in self._taken]
        plain = [it for it in free if not (it.units or it.errors or it.file in included)]
        for user in verilog:
            near = user.file.parent, *self._listing.folders
            # An `ifdef may be meant to fail, so only a file that a simulator would be given counts for one.
            settings = [it for it in free if ranks[it.file] == LISTED]
            settings += [it for it in plain if ranks[it.file] == FOUND and it.file.parent in near]
            wanted = {
                name: [it for it in settings if name in it.macros and name not in it.tested_macros]
                for name in user.tested_macros
            }
            wanted |= {
                name: [it for it in free if name in it.macros] for name in user.unknown_macros if not user.lost_includes
            }
            wanted |= {name: [it] for it in plain if it.declares for name in it.declares & user.words}
            if name := min((name for name in wanted if wanted[name] and name not in defined), default=None):
                self._take_definer(name, user, wanted[name])
                return True
        return False

    def _take_definer(self, name: str, user: Parsed, definers: list[Parsed]) -> None:
        definers = [it for it in definers if not it.units] or definers
        definers = [it for it in definers if it.file.parent == user.file.parent] or definers
        if len({str(it.macros[name].body) for it in definers if name in it.macros}) > 1:
            files = " and ".join(shown(it.file) for it in definers[:2])
            raise InputError(
                f"The macro {name} is defined differently in {files}. Add the one that you mean as a source."
            )
        self._taken[definers[0].file] = None
        self.notes.append(f"{shown(definers[0].file)} is compiled too, since {shown(user.file)} uses its {name}.")

    def _take_folder(self, name: str, user: Path, files: list[Path]) -> None:
        """The folder from which `name` leads to a file of the project, if no usual one does."""
        parts = Path(name).parts
        matches = [file for file in files if parts and file.parts[-len(parts) :] == parts and file != Path(name)]
        folders = list(dict.fromkeys(file.parents[len(parts) - 1] for file in matches))
        if not folders or set(folders) & set(self._current().includes):
            return
        if len({(folder / name).read_bytes() for folder in folders}) > 1:
            files_named = " and ".join(shown(folder / name) for folder in folders[:2])
            raise InputError(f"{shown(user)} names {name}, and {files_named} differ. Choose a folder with --include.")
        self._folders.append(folders[0])


def _is_broken(definition: Definition) -> bool:
    return bool(definition.parsed and definition.parsed.errors)
