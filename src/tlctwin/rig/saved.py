"""`verify --save-rig`. It replaces only what it wrote itself."""

import shlex
from pathlib import Path

from tlctwin.models.errors import InputError
from tlctwin.support.files import write_text

from .rig import Rig
from .writer import given_tables, toml_of

_HEADER = "# Written by tlctwin verify. Check what it found, the clocks above all. Once edited, delete this line.\n"
_MAP_HEADER = "# Written by tlctwin verify, from the order in which the design showed its values.\n"


def check_replaceable(path: Path) -> None:
    for file, header in ((path, _HEADER), (_map_beside(path), _MAP_HEADER)):
        if file.is_file() and not file.read_bytes().startswith(header.encode()):
            raise InputError(f"--save-rig would replace {file}, which is not one that it wrote. Give another name.")


def save(path: Path, rig: Rig, pixel_map: str | None) -> str:
    """Gives a note. A map that was only suggested is not put to use, since the order may be the design's bug."""
    write_text(path, _HEADER + toml_of(given_tables(rig), path.parent))
    note = (
        f"Saved the rig. The next run is: tlctwin verify {'--rig ' * (path.suffix != '.toml')}{shlex.quote(str(path))}"
    )
    if pixel_map is None:
        return note
    write_text(_map_beside(path), _MAP_HEADER + pixel_map)
    return f'{note}. To accept the order that was seen, add to it: [display] map = "{_map_beside(path).name}"'


def _map_beside(path: Path) -> Path:
    return path.with_suffix(".map.csv")
