"""Which VHDL files an entity needs, and in which library each belongs."""

import os
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from ..design import Design
from .text import Text, is_vhdl

WORK = "work"

_STANDARD = {"ieee", "std"}


class Source:
    """The names that a file declares and uses, in lower case."""

    def __init__(self, file: Path) -> None:
        self.file, self.text = file, Text(file)
        find, words = self.text.find, self.text.words
        self.entities = [words[at + 1] for at in find("entity", None, "is")]
        configured = {words[at + 1]: words[at + 3] for at in find("configuration", None, "of", None, "is")}
        packages = [words[at + 1] for kind in ("package", "context") for at in find(kind, None, "is")]
        self.units = {*self.entities, *configured, *packages}
        self.bodies = {words[at + 2] for at in find("package", "body", None, "is")}
        self.bodies |= {words[at + 3] for at in find("architecture", None, "of", None, "is")}
        self.libraries = {it for at in find("library") for it in words[at + 1 : self.text.until(at, ";") : 2]}
        self.components = {words[at + 1] for at in find("component") if words[at - 1] not in ("end", ":")}
        self.selected = [(words[at - 1], words[at + 1]) for at in find(".") if words[at - 2] != "."]
        self.selected += [(WORK, entity) for entity in configured.values()]
        self.instances: dict[str, list[int]] = defaultdict(list)  # by component, the token after each use of it
        self.direct: dict[str, list[int]] = defaultdict(list)  # likewise by entity
        for at in find(":"):
            direct, start = words[at + 1] == "entity", at + 1 + (words[at + 1] in ("entity", "component"))
            while words[start + 1] == ".":
                start += 2
            after = start + 1 + 3 * (direct and words[start + 1] == "(")
            mapped = words[after] in ("generic", "port") and words[after + 1] == "map"
            if mapped or (words[after] == ";" and (direct or words[start] in self.components)):
                (self.direct if direct else self.instances)[words[start]].append(after)
                if direct and words[start - 1] != ".":  # after `use foo.all`
                    opened = [library for library, unit in self.selected if unit == "all" and library in self.libraries]
                    self.selected.append((opened[-1] if opened else WORK, words[start]))


@dataclass
class Needs:
    library: str  # of the top
    files: list[tuple[Source, str]] = field(default_factory=list)  # with their libraries, each after those it uses
    missing: set[tuple[str, str]] = field(default_factory=set)  # units, with their libraries
    unbound: set[str] = field(default_factory=set)  # components with no entity
    notes: list[str] = field(default_factory=list)

    def uses(self, name: str) -> list[tuple[Text, int]]:
        """Where the maps of each instance of it start."""
        return [
            (it.text, at) for it, _ in self.files for each in (it.instances, it.direct) for at in each.get(name, ())
        ]

    @property
    def foreign(self) -> set[str]:
        """What is instantiated, and is not VHDL."""
        direct = {name for source, _ in self.files for name in source.direct}
        return self.unbound | {unit for _, unit in self.missing if unit in direct}


class Sources:
    def __init__(self, design: Design) -> None:
        self.all = [Source(file) for file in design.sources if is_vhdl(file)]
        self._given = {source: design.library_of(source.file) for source in self.all}
        self._libraries = {WORK, *(name for source in self.all for name in source.libraries)} - _STANDARD
        self.entities = list(dict.fromkeys(name for source in self.all for name in source.entities))
        self.used = {name for source in self.all for name in (*source.instances, *source.direct)}
        self.used |= {source.text.words[at + 4] for source in self.all for at in source.text.find("use", "entity")}

    def declaring(self, unit: str) -> list[Source]:
        return [source for source in self.all if unit in source.units]

    def needs(self, top: str) -> Needs:
        source = self.declaring(top)[-1]
        needs = self._needs(top, self._given[source] or WORK)
        # What is used both as `work.x` and as `foo.x` has to be one unit, so the top is in foo too.
        also = [library for it, library in needs.files if library != WORK and (it, WORK) in needs.files]
        if also and needs.library == WORK:
            needs = self._needs(top, also[0])
        inferred = defaultdict(list)
        for it, library in needs.files:
            if library not in (WORK, self._given[it], self._given[source]):
                inferred[library].append(it.file.name)
        needs.notes += [
            f"The library {library} is taken to hold {', '.join(names)}; change it with --library."
            for library, names in inferred.items()
        ]
        return needs

    def _needs(self, top: str, library: str) -> Needs:
        needs, seen = Needs(library), set()

        def add(source: Source, library: str) -> None:
            if (source, library) in seen:
                return
            seen.add((source, library))
            for prefix, unit in (*source.selected, *((WORK, name) for name in sorted(source.bodies))):
                wanted = library if prefix == WORK else prefix
                if prefix in self._libraries and unit != "all" and not use(unit, wanted, source):
                    needs.missing.add((wanted, unit))
            needs.files.append((source, library))
            for name in source.instances:  # GHDL looks for a component's entity in the library that declares it
                homes = [home for it, home in needs.files if name in it.components]
                if name not in self.entities or not use(name, homes[-1] if homes else library, source):
                    needs.unbound.add(name)

        def use(unit: str, library: str, user: Source | None) -> bool:
            if not (choices := self.declaring(unit)):
                return False
            if any((it, library) in seen for it in choices):
                return True
            chosen = max(reversed(choices), key=lambda it: self._fit(it, library, user))
            rivals = [
                it for it in choices if self._given[it] == self._given[chosen] and it.text.words != chosen.text.words
            ]
            if rivals:
                needs.notes.append(f"{unit} is taken from {chosen.file}, not from {rivals[0].file}.")
            add(chosen, library)
            bodies = [it for it in self.all if unit in it.bodies and unit not in it.units]
            best = max((self._fit(it, library, chosen) for it in bodies), default=None)
            for body in bodies:
                if len(choices) == 1 or self._fit(body, library, chosen) == best:
                    add(body, library)
            return True

        use(top, library, None)
        return needs

    def _fit(self, source: Source, library: str, user: Source | None) -> tuple[bool, bool, bool, int]:
        """Of several files with one unit, the best is in that library, or in a folder of its name, or the nearest."""
        given, folders = self._given[source], [part.lower() for part in source.file.parent.parts]
        shared = len(Path(os.path.commonpath([source.file.absolute(), user.file.absolute()])).parts) if user else 0
        return given == library, given is None, library != WORK and library in folders, shared
