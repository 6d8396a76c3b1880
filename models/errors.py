"""The one exception that stands for a user's mistake, or a tool that failed, rather than a bug of ours."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Its message names the cause, the place and the fix. The command line prints it and exits with 2."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to a mistyped word, or else lists them all."""
    choices = list(choices)
    nearest = get_close_matches(word, choices, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from {', '.join(choices)}."
