"""A FuseSoC core, read by FuseSoC's own parser. Nothing is fetched, and no generator or hook runs."""

import configparser
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from tlctwin.models.errors import InputError
from tlctwin.support.text import read_text

from .folder import walk
from .listing import Listing
from .paths import located, shown

LEVELS_UP = 2  # from a core's folder, in search of those that it depends on


def read(file: Path, listing: Listing) -> None:
    with _blamed(file):
        core = _load(file)
        target = _target(core, listing.wanted_top)
        flags = {**core.get_flags(target), "tool": "icarus", "target": target}
        if len(targets := core.get_data({}).targets) > 1:
            listing.notes.append(f"The target of {shown(file)} is {target}, of its {len(targets)}.")
        if top := _top(core, flags):
            listing.top = top
    _Cores(file, listing, flags).add(core, is_top=True)


class _Cores:
    def __init__(self, file: Path, listing: Listing, flags: dict[str, Any]) -> None:
        self._listing, self._flags = listing, flags
        self._places = _places(file)
        self._known: list[Any] = []
        self._files: set[Path] = {file}
        self._added: set[Path] = set()
        self._parameters: dict[str, Any] = {}

    def add(self, core: Any, is_top: bool = False) -> None:
        """After those that it depends on."""
        file, flags, listing = Path(core.core_file), self._flags | {"is_toplevel": is_top}, self._listing
        if file in self._added:
            return
        self._added.add(file)
        with listing.reading(file), _blamed(file):
            for name in core.get_depends(flags):
                if other := self._find(name):
                    self.add(other)
                else:
                    listing.lacks(file / str(name), f"{shown(file)} depends on {name}, which is not nearby.")
            for generator in core.get_ttptttg(flags):
                listing.lacks(
                    file / generator["name"], f"The generator {generator['name']} of {shown(file)} is not run."
                )
            for entry in core.get_files(flags):
                self._add_file(entry, file.parent, Path(core.files_root))
            self._parameters |= core.get_parameters(flags, self._parameters)
        for name, parameter in self._parameters.items() if is_top else ():
            value, kind = parameter.get("default"), parameter["paramtype"]
            if value is not None and parameter["datatype"] in ("str", "file") and kind != "generic":
                value = f'"{value}"'
            if kind == "vlogdefine" and value is not None and value is not False:
                listing.defines[name] = "1" if value is True else str(value)
            elif kind in ("vlogparam", "generic") and value is not None:
                listing.parameters[name] = str(value).lower() if isinstance(value, bool) else str(value)

    def _add_file(self, entry: dict[str, Any], *bases: Path) -> None:
        path = located(os.path.expandvars(entry["name"]), *bases)
        if entry.get("is_include_file") and os.path.isfile(path):
            self._listing.add_include(
                located(entry["include_path"], *bases) if "include_path" in entry else path.parent
            )
        else:
            is_source = entry.get("file_type", "").startswith(("verilogSource", "systemVerilogSource"))
            self._listing.add(path, entry.get("logical_name"), is_source=is_source)
        self._listing.defines |= {name: str(value) for name, value in entry.get("define", {}).items()}

    def _find(self, wanted: Any) -> Any:
        """The newest that fits, in the nearest place that has one."""
        from fusesoc.vlnv import compare_relation
        from okonomiyaki.versions import EnpkgVersion

        while True:
            if fit := [core for core in self._known if compare_relation(core.name, wanted.relation, wanted)]:
                return max(fit, key=lambda core: EnpkgVersion.from_string(f"{core.name.version}-{core.name.revision}"))
            if fit := [it for it in self._known if wanted.vln_str() in (name.vln_str() for name in it.get_virtuals())]:
                chosen = next((core for core in fit if Path(core.core_file) in self._added), fit[0])
                self._listing.notes.append(f"{chosen.name} is taken for {wanted.vln_str()}.")
                return chosen
            if (place := next(self._places, None)) is None:
                return None
            with suppress(InputError):  # too large to search
                for file in walk(place):
                    if file.suffix == ".core" and file not in self._files and not _is_ignored(file, place):
                        self._files.add(file)
                        with suppress(InputError), _blamed(file):
                            self._known.append(_load(file))


def _places(file: Path) -> Iterator[Path]:
    """The core's folder, the libraries of a `fusesoc.conf`, and the folders above."""
    above = [it for it in file.parents[1 : 1 + LEVELS_UP] if not Path.home().is_relative_to(it)]
    yield file.parent
    for folder in (file.parent, *above, Path.cwd(), _user_folder("XDG_CONFIG_HOME", ".config")):
        settings = configparser.ConfigParser(interpolation=None, strict=False)
        with suppress(configparser.Error, InputError):
            settings.read_string(read_text(folder / "fusesoc.conf"))
            yield from (located(it["location"], folder) for it in settings.values() if "location" in it)
    yield from above


def _user_folder(variable: str, usual: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / usual) / "fusesoc"


def _is_ignored(file: Path, place: Path) -> bool:
    return any((folder / "FUSESOC_IGNORE").exists() for folder in file.parents if folder.is_relative_to(place))


def _target(core: Any, wanted_top: str | None) -> str:
    """One whose top is the user's; else `default`, unless it leaves the top to a `synth` target."""
    names = sorted(core.get_data({}).targets, key=lambda name: (name != "default", name != "synth", name != "sim"))
    if not names:
        raise InputError(f"{shown(Path(core.core_file))} has no target. Add a `default` one that names its filesets.")

    def top_of(name: str) -> str | None:
        return _top(core, {"tool": "icarus", "target": name})

    with_users_top = (name for name in names if wanted_top and top_of(name) == wanted_top)
    with_a_top = (name for name in ("default", "synth") if name in names and top_of(name))
    return str(next(chain(with_users_top, with_a_top, names)))


def _top(core: Any, flags: dict[str, Any]) -> str | None:
    try:
        return next((name.rpartition(".")[2] for name in core.get_toplevel(flags).split()), None)
    except SyntaxError:  # it has none
        return None


def _load(file: Path) -> Any:
    from fusesoc.core import Core

    if not read_text(file).startswith("CAPI=2"):
        raise InputError(f"{shown(file)} is no FuseSoC 2 core: its first line must be `CAPI=2:`.")
    return Core(parser=_parser(), core_file=str(file), cache_root=_user_folder("XDG_CACHE_HOME", ".cache"))


@cache
def _parser() -> Any:
    from fusesoc.capi2.coreparser import Core2Parser
    from fusesoc.utils import yaml_read

    class Parser(Core2Parser):
        def read(self, core_file: str) -> Any:
            """In any encoding. The first line stays, blank, so that errors have the right line."""
            self.validate(data := yaml_read("\n" + read_text(Path(core_file)).partition("\n")[2]))
            return data

    return Parser()


@contextmanager
def _blamed(file: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # FuseSoC, YAML and pydantic raise many kinds
        raise InputError(f"FuseSoC cannot read {shown(file)}: {' '.join(str(error).split())[:500]}") from None
