"""Which signal of a design or a file is on which pin of the chips."""

from .binding import Binding, bind, tied_pins
from .signals import Signal, Wire

__all__ = ["Binding", "Signal", "Wire", "bind", "tied_pins"]
