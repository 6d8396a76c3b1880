"""Paths as projects spell them, which may be for Windows or for the machine that the project came from."""

import os
import re
from pathlib import Path

from tlctwin.support.files import with_home


def whole(path: Path) -> Path:
    """Absolute and without `..`, unless a link gives that another meaning."""
    short = Path(os.path.normpath(path.absolute()))
    return short if os.path.realpath(short) == os.path.realpath(path) else Path(os.path.realpath(path))


def shown(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def located(name: str, *bases: Path) -> Path:
    """From the first base that has it, or else from the very first. Failing that, case does not count."""
    name = str(with_home(name.replace("\\", "/").replace("\0", "")))
    paths = [whole(base / name) for base in bases] if not re.match("[A-Za-z]:/", name) else [Path("/", name)]
    there = (path for spelling in (paths, map(_in_any_case, paths)) for path in spelling if os.path.exists(path))
    return next(there, paths[0])


def _in_any_case(path: Path) -> Path:
    found = Path(path.anchor)
    for part in path.parts[1:]:
        try:
            alike = (
                [it.name for it in found.iterdir() if it.name.lower() == part.lower()]
                if not (found / part).exists()
                else [part]
            )
        except OSError:
            return path
        if len(alike) != 1:
            return path
        found /= alike[0]
    return found
