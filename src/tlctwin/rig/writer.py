"""From tables to TOML."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit
from msgspec.structs import asdict

from tlctwin.models.parts.units import format_time
from tlctwin.support.units import parse_frequency, parse_time

from .reader import FORMAT
from .rig import Rig, Tables
from .values import Hertz, Picoseconds, plain


def toml_of(tables: Mapping[str, Any], folder: Path | None = None) -> str:
    """Without what is empty. Paths count from `folder`, if one is given."""
    return tomlkit.dumps({"format": FORMAT} | {name: it for name, it in _written(tables, folder).items() if it})


def given_tables(rig: Rig) -> dict[str, Any]:
    tables: dict[str, Any] = {name: getattr(rig, name) for name in Tables.__struct_fields__}
    for name, table in tables.items():
        if isinstance(table, tuple):
            tables[name] = [asdict(item) for item in table]
        elif not isinstance(table, dict):
            given = {key: value for key, value in asdict(table).items() if f"{name}.{key}" in rig.given}
            tables[name] = {key: value for key, value in given.items() if value not in ((), {})}
    return tables


def _written(value: Any, folder: Path | None) -> Any:
    """In the types that TOML has."""
    if isinstance(value, Mapping):
        return {_written(key, folder): _written(item, folder) for key, item in value.items() if item is not None}
    if isinstance(value, tuple | list):
        return [_written(item, folder) for item in value]
    if isinstance(value, Path):
        return os.path.relpath(value.parent.resolve() / value.name, folder.resolve()) if folder else str(value)
    if isinstance(value, Hertz) and parse_frequency(text := f"{value / 1e6:g}MHz") == value:
        return text
    if isinstance(value, Picoseconds):
        return text if parse_time(text := format_time(value, 12).replace("µ", "u")) == value else f"{value} ps"
    return plain(value)
