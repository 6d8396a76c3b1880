"""The order in which Verilog files compile."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from ..hierarchy import Parsed
from .listing import HEADERS
from .paths import whole


def in_order(files: Sequence[Path], parsed: Mapping[Path, Parsed], kept: Collection[Path]) -> list[Path]:
    """As they are, but each after those whose packages, macros and types it uses.

    One that another includes is left out if it would be declared twice, unless it is `kept`.
    """
    verilog = [parsed[file] for file in files if file in parsed]
    repeated = {
        inner.file
        for outer in verilog
        for inner in (parsed.get(whole(file)) for file in outer.includes)
        if inner and inner is not outer and (inner.declares or inner.errors or inner.units.keys() & outer.units.keys())
    }
    files = [file for file in files if file in kept or file not in repeated]
    verilog = [it for it in verilog if it.file in files]
    packages = {name: it for it in verilog for name, unit in it.units.items() if unit.kind == "package"}
    macros = {name: it for it in reversed(verilog) for name in it.macros}
    ordered: dict[Path, None] = {}
    started: set[Path] = set()

    def add(file: Path) -> None:
        if file not in started:
            started.add(file)
            for other in needed(parsed[file]) if file in parsed else ():
                add(other.file)
            ordered[file] = None

    def needed(user: Parsed) -> list[Parsed]:
        imports = sorted({*user.imports, *(name for unit in user.units.values() for name in unit.imports)})
        found = [macros[name] for name in sorted(user.unknown_macros) if name in macros]
        found += [packages[name] for name in imports if name in packages]
        return found + [it for it in verilog if it.declares and not it.units and it.declares & user.words]

    for file in sorted(files, key=lambda file: file.suffix not in HEADERS):
        add(file)
    return list(ordered)
