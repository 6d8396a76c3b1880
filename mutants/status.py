"""What became of a mutant."""

from enum import StrEnum, auto
from typing import NamedTuple


class MutantStatus(StrEnum):
    CAUGHT = auto()
    SURVIVED = auto()
    TIMED_OUT = "timed out"  # no test gave a verdict, so it is no catch
    CRASHED = auto()  # the tooling failed, which is no catch either
    EQUIVALENT = auto()  # by a proof, or for a reason given in equivalent.toml
    UNIMPORTABLE = auto()  # it would fail any test, so it says nothing about these


UNSCORED = (MutantStatus.EQUIVALENT, MutantStatus.UNIMPORTABLE)


class GradedMutant(NamedTuple):
    mutation: str
    status: MutantStatus
    evidence: str = ""  # what caught it, or what crashed
