"""A digital twin of the TLC5923, TLC5924, TLC5926, TLC5927 and TLC5941 LED drivers. docs/api.md has what is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .models.circuit import Circuit, Fault, Scan, find_part
    from .models.errors import InputError
    from .models.result import Finding, Result
    from .models.scoreboard import Scoreboard
    from .models.trace import Trace, Wave
    from .models.twin import Twin
    from .rig import Rig

# Each name loads on first use, so that the command line starts quickly.
_HOMES = {
    "Circuit": "models.circuit",
    "Fault": "models.circuit",
    "Finding": "models.result",
    "InputError": "models.errors",
    "Result": "models.result",
    "Rig": "rig",
    "Scan": "models.circuit",
    "Scoreboard": "models.scoreboard",
    "Trace": "models.trace",
    "Twin": "models.twin",
    "Wave": "models.trace",
    "find_part": "models.circuit",
}
__all__ = [
    "Circuit", "Fault", "Finding", "InputError", "Result", "Rig", "Scan", "Scoreboard", "Trace", "Twin", "Wave",
    "find_part",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
