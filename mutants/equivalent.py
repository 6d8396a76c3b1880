"""Source mutants that no test could catch. equivalent.toml gives the reason for each."""

import re
import tomllib
from functools import cache
from pathlib import Path

from .status import GradedMutant, MutantStatus

_LINE_NUMBER = re.compile(r":\d+: ")


def set_aside(mutant: GradedMutant) -> GradedMutant:
    """Only a survivor is looked up, so the list can hide no crash."""
    reason = reasons().get(_LINE_NUMBER.sub(": ", mutant.mutation, count=1))
    if mutant.status == MutantStatus.SURVIVED and reason:
        return GradedMutant(mutant.mutation, MutantStatus.EQUIVALENT, reason)
    return mutant


@cache
def reasons() -> dict[str, str]:
    """By the mutant's name, less its line number."""
    modules = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {
        f"{module}: {entry['old']}  ->  {entry['new']}": entry["why"]
        for module, entries in modules.items()
        for entry in entries
    }
