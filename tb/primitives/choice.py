"""Which vendor's cell a name means. Names such as ODDR, LUT4 and IBUF belong to several."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from . import library
from .cell import Cell
from .stand_ins import stand_in
from .uses import Use

# Cells whose name a design may well give to a module of its own, that is only missing from the sources.
_EVERYDAY = re.compile(r"alu|dff.?|[sd]d?p|gnd|vcc|inv|(mux|and|x?or|fifo)\d+|osc|pll|rom|emac|fd|buf", re.IGNORECASE)


class Choice(NamedTuple):
    vendor: str
    cell: Cell  # as its vendor spells it


def choose(wanted: Mapping[str, Use]) -> dict[str, Choice]:
    """By the ports and parameters that are named, and then by the design's other cells. Other names are left out."""
    fits = {name: list(_fits(name, use)) for name, use in wanted.items()}
    votes = Counter(found[0].vendor for name, found in fits.items() if len(found) == 1 and wanted[name].ports)
    chosen = {}
    for name, found in fits.items():
        if not wanted[name].ports and (_EVERYDAY.fullmatch(name) or (len(found) > 1 and "BUF" not in name)):
            found = [it for it in found if votes[it.vendor]]
        if found:
            chosen[name] = min(found, key=lambda it: (_misfit(wanted[name], it.cell), -votes[it.vendor]))
    return chosen


def spelled(names: set[str], cell: Cell) -> set[str]:
    """As the cell has them. Quartus and VHDL take either case."""
    own = {name.lower(): name for name in (*cell.parameters, *cell.ports)}
    return {own.get(name.lower(), name) for name in names}


def _fits(name: str, use: Use) -> Iterator[Choice]:
    for vendor in library.FILES:
        others = [name.upper(), name.lower(), *(it for it in library.names(vendor) if it.lower() == name.lower())]
        for spelling in dict.fromkeys([name] if _EVERYDAY.fullmatch(name) else [name, *others]):
            known = library.cell(vendor, spelling)
            if cell := stand_in(vendor, spelling, known) or known:
                if cell.partial or spelled(use.live, cell) <= cell.ports.keys():
                    yield Choice(vendor, cell)
                break


def _misfit(use: Use, cell: Cell) -> int:
    return len(spelled(use.ports | use.parameters, cell) - {*cell.ports, *cell.parameters})
