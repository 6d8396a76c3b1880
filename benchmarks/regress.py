"""How regression scales from one core to two."""

import tempfile
from collections.abc import Iterator

from .figures import TLCTWIN, Figure, process

SEEDS = 25  # the default


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as out:
        command = (*TLCTWIN, "regress", "--seeds", SEEDS, "--out", out, "--jobs")
        process(*command, 2, repeats=1)  # so that neither run has anything to build
        one, two = (process(*command, jobs, repeats=1) for jobs in (1, 2))
    parts = {"one_s": one, "two_s": two}
    yield Figure(f"regress, {SEEDS} seeds on two cores", one / two, "× one core", at_least=1.8, parts=parts)
