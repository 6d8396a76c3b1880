"""What one job found. It is stored as JSON, so a field may be added but never changed."""

from typing import Literal

import msgspec

Verdict = Literal["pass", "fail", "error"]
VERDICTS: tuple[Verdict, ...] = ("pass", "fail", "error")


class Problem(msgspec.Struct, frozen=True):
    """A broken rule, a failed test or check, or with `rule` "error" the reason why there is no verdict."""

    rule: str
    text: str
    simulators: tuple[str, ...]


class Record(msgspec.Struct, frozen=True, kw_only=True):
    name: str
    seed: int | None = None
    chip: str | None = None
    rig: str = ""  # in words
    problems: tuple[Problem, ...] = ()
    verdict: Verdict = "pass"
    seconds: float = 0.0
    coverage: dict[str, dict[str, int]] = msgspec.field(default_factory=dict)  # hits, by chip and point
    code: dict[str, bool] = msgspec.field(default_factory=dict)  # whether each line and toggle point was hit
    shrunk: str | None = None  # a rig file on which the same rule breaks
