"""Source files that we write for a design."""

from pathlib import Path

from tlctwin import tools

from ..launch.build import digest


def stored(name: str, text: str) -> Path:
    """In the cache, so that its path, and so the build that it is in, stays the same."""

    def write(folder: Path) -> None:
        (folder / name).write_text(text, encoding="utf-8")

    return tools.cached(f"builds/source-{digest(name, text)}", write) / name
