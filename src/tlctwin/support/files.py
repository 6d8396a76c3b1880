"""Writing files without harm to those that are there."""

import json
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from tlctwin.models.errors import InputError

_PLAIN_PATH = re.compile(r"[\w/.+-]{1,120}", re.ASCII)


def with_home(name: str) -> Path:
    """`~` stands for the home folder, but `~map.csv` is only a name."""
    return Path(os.path.expanduser(name))  # noqa: PTH111, which would raise on that


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A path to write to, with the same suffix. It takes the place of `path` only if all goes well."""
    if is_stream(path):
        with naming(path):
            yield path
        return
    target = _real(path)  # write through a link, and keep it
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".tlctwin-{os.urandom(6).hex()}{path.suffix}")
    try:
        with naming(path, temporary):
            yield temporary
            temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def naming(path: Path, alias: Path | None = None) -> Iterator[None]:
    """An OSError that names no file, as from a failed write, or that names `alias`, comes to name `path`."""
    try:
        yield
    except OSError as error:
        if error.filename in (None, str(alias)):
            error.filename = str(path)
        raise


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder whose path the tools take: make refuses a space, and Verilog a long or non-ASCII name."""
    places = [str(_real(Path(place))) for place in (tempfile.gettempdir(), "/tmp", "/var/tmp")]
    usable = [place for place in places if _PLAIN_PATH.fullmatch(place) and os.access(place, os.W_OK)]
    if not usable:
        raise InputError(f"The simulators cannot work in {places[0]}. Set TMPDIR to a folder with a short, plain name.")
    with tempfile.TemporaryDirectory(prefix="tlctwin-", dir=usable[0]) as folder:
        yield Path(folder)


def atomic_if_given(path: str | Path | None) -> AbstractContextManager[Path | None]:
    return atomic(Path(path)) if path else nullcontext()


def write_text(path: Path, text: str) -> None:
    with atomic(path) as temporary:
        temporary.write_text(text, "utf-8", "replace", newline="\n")


def write_json(path: Path, document: object) -> None:
    write_text(path, json.dumps(document, indent=1) + "\n")


def check_outputs(outputs: Iterable[str | Path | None], inputs: Iterable[str | Path | None] = ()) -> None:
    """Refuse, before a long run, an output that cannot be written or would replace an input or another output."""
    taken = {identity(Path(path)): f"the input {path}" for path in inputs if path}
    for path in map(Path, filter(None, outputs)):
        if is_stream(path):
            continue
        if (file := identity(path)) in taken:
            raise InputError(f"The output {path} would overwrite {taken[file]}. Choose another name.")
        taken[file] = "another output"
        if path.is_dir():
            raise InputError(f"The output {path} is a folder. Give the name of a file.")
        folder = next(parent for parent in _real(path).parents if parent.exists())
        if not folder.is_dir():
            raise InputError(f"Cannot write {path}: {folder} is a file, not a folder.")
        if not os.access(folder, os.W_OK | os.X_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(f"Cannot write {path}: permission denied. Choose another place.")


def is_stream(path: Path) -> bool:
    """A device or a pipe, which has to be written in place."""
    return path.is_char_device() or path.is_fifo() or str(path).startswith(("/dev/std", "/dev/fd/"))


def identity(path: Path) -> object:
    """The same for every name of one file, hard links included."""
    real = _real(path)
    if not real.exists():
        return real
    status = real.stat()
    return status.st_dev, status.st_ino


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # unlike Path.resolve, this survives a loop of links
