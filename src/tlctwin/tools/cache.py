"""The user's cache, which several runs may share at once."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path

from platformdirs import user_cache_path

from tlctwin.models.errors import InputError
from tlctwin.support.files import with_home

READY = ".ready"


def cache_dir() -> Path:
    chosen = os.environ.get("TLCTWIN_CACHE")
    return with_home(chosen).absolute() if chosen else user_cache_path("tlctwin")


def cached(name: str, make: Callable[[Path], None]) -> Path:
    """The folder `name` in the cache. `make` fills it unless an earlier call finished; other callers wait."""
    folder = cache_dir() / name
    if (folder / READY).exists():
        return folder

    from filelock import FileLock

    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(f"{folder}.lock").acquire()
    except OSError as error:
        raise InputError(
            f"Cannot write to the cache {cache_dir()}: {error.strerror}. Set TLCTWIN_CACHE to a folder that you own."
        ) from None
    with lock:
        if not (folder / READY).exists():
            shutil.rmtree(folder, ignore_errors=True)  # what a killed run left
            folder.mkdir()
            try:
                make(folder)
            except BaseException:
                shutil.rmtree(folder, ignore_errors=True)
                raise
            (folder / READY).touch()
    return folder
