"""The cocotb side: it carries pin changes from a simulator to the models, and their answers back."""

from typing import TYPE_CHECKING

from tlctwin.lazy import on_first_use

if TYPE_CHECKING:
    from .chain import Chain, Registers
    from .driver import PinDriver, Status

__all__ = ["Chain", "PinDriver", "Registers", "Status"]

__getattr__ = on_first_use(__name__, {"chain": ["Chain", "Registers"], "driver": ["PinDriver", "Status"]})
