"""The rig: one TOML file that describes a display, and from which each layer gets its own settings."""

from .rig import Rig

__all__ = ["Rig"]
