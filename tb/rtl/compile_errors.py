"""Of all that the compilers said in each dialect, the error that matters."""

import re
from collections.abc import Sequence

from tlctwin.models.errors import InputError

from ..launch.build import CompileError
from .design import Design
from .hierarchy import parse, undefined
from .project.listing import OPAQUE
from .project.paths import shown

_MISSING = re.compile(r"Unknown module type|Cannot find file containing module")
_NO_INCLUDE = re.compile(r"Include file .* not found|Cannot find include file")
_BEYOND_ICARUS = re.compile(r"sorry|syntax error|declaration after use|Superfluous comma|internal error|[Aa]ssert")
_MOST_REASONS = 5


def nearest(errors: Sequence[InputError]) -> InputError:
    """The dialect that got furthest: past the syntax, and with the least to say."""
    return min(errors, key=lambda error: ("syntax error" in str(error), str(error).count("\n")))


def first_complaint(error: CompileError) -> str:
    lines = str(error).splitlines()
    wrong = (line for line in lines[1:] if re.search("error|sorry", line, re.IGNORECASE))
    return " ".join(next(wrong, lines[-1]).split())


def is_users_mistake(error: CompileError, design: Design) -> bool:
    """Whether no simulator is likely to take the design."""
    return _lacks_a_file(error) or any(file.errors for file in parse(design))


def explained(design: Design, icarus: CompileError | None, verilator: CompileError | None) -> InputError:
    """Verilator's words count where Icarus stopped at something legal."""
    error = icarus or verilator
    if icarus and verilator and not is_users_mistake(icarus, design):
        error = verilator if _lacks_a_file(verilator) or _BEYOND_ICARUS.search(str(icarus)) else icarus
    text, absent = str(error), [why for file, why in design.unusable.items() if file.suffix.lower() not in OPAQUE]
    if not _MISSING.search(text):
        cures = ["Give its folder with --include."] if _NO_INCLUDE.search(text) else []
        return InputError("\n".join([text, *absent[:_MOST_REASONS], *cures]))

    missing = {name: it for name, it in undefined(design).items() if re.search(rf"\b{re.escape(name)}\b", text)}
    lines = [f"{shown(it.file)}:{it.line}: no source defines the module {name}." for name, it in missing.items()]
    own = [why for file, why in design.unusable.items() if file.stem.lower() in map(str.lower, missing)]
    cure = "Add the source that has it. For a vendor's primitive or IP, add a model of it, "
    cure += "or give --top the part of the design below it."
    return InputError("\n".join([*(lines or [text]), *(own or absent[:_MOST_REASONS]), cure]))


def _lacks_a_file(error: CompileError) -> bool:
    return bool(_MISSING.search(str(error)) or _NO_INCLUDE.search(str(error)))
