"""Copies of a design's sources with small changes. They are in the cache, so that the build stays the same."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from tlctwin import tools

from ..launch.build import digest, read_source
from .design import Design
from .hierarchy import Parsed
from .sources import text_of


class Edit(NamedTuple):
    """From the first token to the last, which must be in one file and in no macro. The lines keep their numbers."""

    first: Any
    last: Any
    text: str


def edited(design: Design, edits: Iterable[tuple[Parsed, list[Edit]]]) -> Design:
    """A file that includes a changed one is changed too, to include the copy."""
    copies, folders = {}, list(design.includes)
    for file, changes in edits:
        if changes:
            copies[file.file] = _copy_all(file, changes, folders)
            folders.append(file.file.parent)
    return replace(
        design, sources=tuple(copies.get(it, it) for it in design.sources), includes=tuple(dict.fromkeys(folders))
    )


def in_file(file: Parsed, tokens: Iterable[Any]) -> bool:
    return all(file.tree.sourceManager.isFileLoc(it.location) for it in tokens)


def _copy_all(file: Parsed, changes: list[Edit], folders: list[Path]) -> Path:
    manager, by_buffer = file.tree.sourceManager, defaultdict[Any, list[Edit]](list)
    for edit in changes:
        by_buffer[edit.first.location.buffer].append(edit)
    for include in reversed(file.tree.getIncludeDirectives()):
        if include.buffer and (own := by_buffer.pop(include.buffer.id, None)):
            header, name = Path(manager.getFullPath(include.buffer.id)), include.syntax.fileName
            copy = _copy(header, read_source(header), own)
            by_buffer[name.location.buffer] += [Edit(name, name, f'"{copy}"')] * in_file(file, [name])
            folders.append(header.parent)
    return _copy(file.file, text_of(file.file).encode(), [edit for own in by_buffer.values() for edit in own])


def _copy(file: Path, text: bytes, edits: list[Edit]) -> Path:
    for first, last, new in sorted(edits, key=lambda it: -it.first.location.offset):
        start, end = first.location.offset, last.location.offset + len(last.rawText.encode())
        text = text[:start] + new.encode() + b"\n" * text.count(b"\n", start, end) + text[end:]
    text = f'`line 1 "{file}" 0\n'.encode() + text

    def write(folder: Path) -> None:
        (folder / file.name).write_bytes(text)

    return tools.cached(f"builds/source-{digest(text)}", write) / file.name
