"""Which reader takes which source."""

from collections.abc import Callable
from pathlib import Path

from tlctwin.models.errors import InputError
from tlctwin.support.text import read_text

from ..design import Design
from . import file_list, folder, fusesoc_core, ise, quartus, vivado
from .listing import CONSTRAINTS, OPAQUE, Listing
from .paths import whole

READERS: dict[str, Callable[[Path, Listing], None]] = {
    **dict.fromkeys(file_list.SUFFIXES, file_list.read),
    ".core": fusesoc_core.read,
    ".xpr": vivado.read,
    ".xise": ise.read,
    ".qpf": quartus.read_project,
    ".qsf": quartus.read,
    ".qip": quartus.read,
}


def listing_of(design: Design) -> Listing:
    listing = Listing(wanted_top=design.top)
    for file in design.constraints:
        _add_constraints(file, listing)
    for file in design.file_lists:
        file_list.read(whole(file), listing, Path.cwd())
    for path in dict.fromkeys(map(whole, design.sources)):
        suffix = path.suffix.lower()
        if path.is_dir():
            folder.read(path, listing, READERS.keys() - {".qip"})
        elif suffix in READERS:
            READERS[suffix](path, listing)
        elif suffix in CONSTRAINTS:
            _add_constraints(path, listing)
        elif suffix in OPAQUE:
            listing.add_opaque(path)
        else:
            listing.given.append(path)
    return listing


def _add_constraints(file: Path, listing: Listing) -> None:
    if file.suffix.lower() not in CONSTRAINTS:
        raise InputError(f"{file} is no constraints file. Give one of {', '.join(sorted(CONSTRAINTS))}.")
    read_text(file)
    listing.given_constraints.append(whole(file))
