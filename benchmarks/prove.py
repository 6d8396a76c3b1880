"""`prove` on the example with a bug, and on its fix. A user waits in seconds, so these targets are no ratios."""

from collections.abc import Iterator
from pathlib import Path

from tlctwin.prove import prove
from tlctwin.rig import Rig

from .figures import TLCTWIN, Figure, process, seconds

_SOURCE = Path(__file__).parents[1] / "examples" / "verilog" / "ramp.v"
_RAMP = (*TLCTWIN, "prove", _SOURCE, "--chip", "tlc5941")


def measure() -> Iterator[Figure]:
    def refute() -> None:
        found = prove(Rig.load(design={"sources": str(_SOURCE)})).properties
        if [it.rule for it in found if it.verdict != "proved"] != ["th3"]:
            raise SystemExit("ramp.v did not break th3 alone, so there is nothing to measure.")

    yield Figure("prove, ramp.v refuted", seconds(refute, repeats=2), "s", at_most=30)
    yield Figure("prove, its fix proved", process(*_RAMP, "-DFIXED", repeats=1), "s", at_most=60)
    yield Figure(
        "prove, its fix on 16 chips", process(*_RAMP, "-DFIXED", "--param=CHIPS=16", repeats=1), "s", at_most=180
    )
