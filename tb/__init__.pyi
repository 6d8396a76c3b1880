from .chain import Chain, Registers
from .driver import PinDriver, Status

__all__ = ["Chain", "PinDriver", "Registers", "Status"]
