"""A folder, searched in depth."""

import os
from collections.abc import Collection, Iterator
from pathlib import Path

from tlctwin.models.errors import InputError

from .listing import CONSTRAINTS, DATA, HDL, HEADERS, OPAQUE, Listing
from .paths import shown

MOST_ENTRIES = 100_000
MOST_SOURCES = 3000
MOST_BYTES = 64 << 20  # of sources

_OF_IP = ("_ooc", "_in_context", "_exdes")  # the ends of the names of constraints that a vendor's IP brings


def read(folder: Path, listing: Listing, project_suffixes: Collection[str]) -> None:
    files = list(walk(folder))
    sources = [file for file in files if file.suffix.lower() in HDL]
    if len(sources) > MOST_SOURCES or sum(file.stat().st_size for file in sources) > MOST_BYTES:
        raise _too_large(folder, f"{MOST_SOURCES:,} sources or {MOST_BYTES >> 20} MB of them")
    listing.folders.append(folder)
    listing.found += sources
    for file in files:
        if (suffix := file.suffix.lower()) in CONSTRAINTS and not file.stem.endswith(_OF_IP):
            listing.found_constraints.append(file)
        elif suffix in HEADERS | DATA:
            listing.others.append(file)
        elif suffix in project_suffixes:
            listing.found_projects.append(file)
        elif suffix in OPAQUE:
            listing.add_opaque(file)


def walk(folder: Path) -> Iterator[Path]:
    """The readable files, the shallowest first, without what is hidden or in a Python environment."""
    seen, entries = {os.path.realpath(folder)}, 0
    for place in (pending := [folder]):
        try:
            inside = sorted(os.scandir(place), key=lambda entry: entry.name)
        except OSError as error:
            if place == folder:
                raise InputError(f"Cannot read the folder {shown(folder)}: {error.strerror}.") from None
            continue
        if (entries := entries + len(inside)) > MOST_ENTRIES:
            raise _too_large(folder, f"{MOST_ENTRIES:,} files")
        if place != folder and any(entry.name == "pyvenv.cfg" for entry in inside):
            continue
        for entry in inside:
            if entry.name.startswith(".") or not os.access(entry, os.R_OK):
                continue
            if entry.is_file():
                yield Path(entry)
            elif entry.is_dir() and (real := os.path.realpath(entry)) not in seen:
                seen.add(real)
                pending += [] if Path(os.path.realpath(folder)).is_relative_to(real) else [Path(entry)]


def _too_large(folder: Path, limit: str) -> InputError:
    return InputError(f"{folder} holds more than {limit}. Give the design's own folder, its project or a file list.")
