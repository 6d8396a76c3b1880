"""What became of a mutant."""

from enum import StrEnum, auto
from typing import NamedTuple


class Fate(StrEnum):
    CAUGHT = auto()
    EQUIVALENT = auto()  # by a proof
    SURVIVED = auto()
    CRASHED = auto()  # the tooling failed, which is no catch


class Verdict(NamedTuple):
    mutation: str
    fate: Fate
    evidence: str = ""  # what caught it, or what crashed
