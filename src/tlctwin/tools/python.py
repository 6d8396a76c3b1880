"""cocotb loads Python into the simulator as a shared library, which some Pythons are built without."""

import os
import sys
import sysconfig
from pathlib import Path

import find_libpython

from . import conda

VERSION = f"{sys.version_info.major}.{sys.version_info.minor}"


def own_library() -> str | None:
    library: str | None = find_libpython.find_libpython()
    return library if library and not library.endswith(".a") else None


def embedding() -> dict[str, str]:
    """The variables that tell cocotb which Python to load: ours, or else a fetched one with our packages."""
    paths = [str(Path(path).absolute()) for path in sys.path]
    library, home = own_library(), sys.base_prefix
    if library is None:
        by_hand = f"This Python has no shared library, which cocotb needs: `apt install libpython{VERSION}`."
        prefix = conda.fetch("python", VERSION, by_hand)
        library, home = str(prefix / "lib" / f"libpython{VERSION}.so"), str(prefix)
        standard = Path(sysconfig.get_path("stdlib"))
        paths = [path for path in paths if Path(path) not in (standard, standard / "lib-dynload")]
    return {"LIBPYTHON_LOC": library, "PYTHONHOME": home, "PYTHONPATH": os.pathsep.join(paths)}
