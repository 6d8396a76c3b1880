"""Regression: random rigs and scenarios on our core, or a user's design and tests. See docs/regression.md."""

from .records import Record
from .run import regress
from .summary import Summary

__all__ = ["Record", "Summary", "regress"]
