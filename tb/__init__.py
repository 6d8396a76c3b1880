"""The cocotb side: it carries pin changes from a simulator to the models, and their answers back."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .chain import Chain, Registers
    from .driver import PinDriver, Status

__all__ = ["Chain", "PinDriver", "Registers", "Status"]

_HOMES = {"Chain": "chain", "Registers": "chain", "PinDriver": "driver", "Status": "driver"}


def __getattr__(name: str) -> object:
    """Imports cocotb only for those who ask for these names."""
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
