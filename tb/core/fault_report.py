"""What the core's diagnostics report, in words and as JSON."""

from typing import NamedTuple

from tlctwin.hdl.faults import FaultCode
from tlctwin.models.circuit import Fault

# The faults that each code can stand for, and how many of chain, chip and channel it names.
_MEANINGS = {
    FaultCode.OPEN: (("open",), 3),
    FaultCode.OPEN_OR_HOT: (("open", "hot"), 3),
    FaultCode.OPEN_SHORT_OR_HOT: (("open", "short", "hot"), 3),
    FaultCode.HOT: (("hot",), 2),
    FaultCode.HOT_SOMEWHERE: (("hot",), 0),
    FaultCode.BROKEN_CHAIN: (("broken-chain",), 1),
    FaultCode.WRONG_COUNT: ((), 1),
    FaultCode.WRONG_TRIM: ((), 2),
}
_PLACES = ("chain", "chip", "channel")


class Report(NamedTuple):
    """One line of the diagnostics. Fields that the code does not name are 0."""

    kind: FaultCode
    chain: int = 0
    chip: int = 0
    channel: int = 0

    @property
    def place(self) -> dict[str, int]:
        return dict(zip(_PLACES[: _MEANINGS[self.kind][1]], self[1:], strict=False))

    def locates(self, fault: Fault) -> bool:
        kinds, _ = _MEANINGS[self.kind]
        return fault.kind in kinds and all(getattr(fault, name) in (n, None) for name, n in self.place.items())

    def as_json(self) -> dict[str, int | str]:
        found = {"chips_found": self.chip} if self.kind == FaultCode.WRONG_COUNT else {}
        return {"kind": self.kind.label, **self.place, **found}

    def __str__(self) -> str:
        found = f" ({self.chip} chips found)" if self.kind == FaultCode.WRONG_COUNT else ""
        return _placed(self.kind.label, self.place) + found


def describe(fault: Fault) -> str:
    return _placed(fault.kind, {name: getattr(fault, name) for name in _PLACES if getattr(fault, name) is not None})


def _placed(kind: str, place: dict[str, int]) -> str:
    return f"{kind} at {', '.join(f'{name} {n}' for name, n in place.items())}" if place else kind
