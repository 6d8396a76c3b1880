"""How testbenches end themselves."""

import re

_ENDS_ITSELF = re.compile(r"\$finish|\$stop|\benv\.(finish|stop|all)|severity\s+failure", re.IGNORECASE)
_VHDL_REPORT = re.compile(r"\((?:assertion|report) failure\): (.*)")
_SUCCESS = re.compile(r"\b(end|ended|finish|finished|done|complete|completed|passed|success)\b")
_NO_ERRORS = re.compile(r"\b(no|0|without|not an?) (real )?(errors?|failures?)\b")
_FAILURE = re.compile(
    r"\b(no|not|never|before|wrong|watchdog|stuck|hung)\b|n't|cannot|timed?[- _]?out|fail|error|mismatch|expected"
)


def ends_itself(code: str) -> bool:
    return bool(_ENDS_ITSELF.search(code))


def is_customary_end(log: str) -> bool:
    """Whether what GHDL counts as a failure is only a usual way to stop. If uncertain, it is not."""
    if report := _VHDL_REPORT.search(log):
        words = _NO_ERRORS.sub("", report[1].lower())
        return bool(_SUCCESS.search(words)) and not _FAILURE.search(words)
    return False
