"""How a long job tells what it is doing."""

from collections.abc import Callable

Progress = Callable[[str, float | None], None]  # what is going on, and the share that is done if that is known


def quietly(stage: str, fraction: float | None) -> None:
    """The `Progress` that shows nothing."""
