"""The simulators: those on PATH if they are new enough, or else fetched once into the user's cache."""

from .cache import cache_dir, cached
from .catalogue import SIMULATORS, Tool, locate, require

__all__ = ["SIMULATORS", "Tool", "cache_dir", "cached", "locate", "require"]
