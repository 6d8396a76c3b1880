"""What this machine has, in words."""

import platform
from importlib.metadata import version

from . import python
from .cache import cache_dir
from .catalogue import SIMULATORS, locate, objection, on_path, require


def examine() -> dict[str, str]:
    library = python.own_library() or "no shared library, so cocotb uses a Python from conda-forge"
    return {
        "Python": f"{platform.python_version()}, {library}",
        "Packages": ", ".join(f"{package} {version(package)}" for package in ("tlctwin", "amaranth", "cocotb")),
        **{simulator.title: _state(name) for name, simulator in SIMULATORS.items()},
        "Cache": str(cache_dir()),
    }


def fetch_missing() -> None:
    python.embedding()
    for name, simulator in SIMULATORS.items():
        if simulator.pinned:
            require(name)


def _state(name: str) -> str:
    simulator, tool = SIMULATORS[name], locate(name)
    if tool:
        state = f"{tool.version}, {'fetched' if tool.fetched else 'on PATH'}, {tool.program}"
    elif simulator.pinned:
        state = "missing; it is fetched at its first use, or by `tlctwin doctor --fetch`"
    else:
        state = f"missing. {simulator.by_hand.removesuffix('.')}"
    other = on_path(simulator)
    if other and (reason := objection(simulator, other)):
        state += f" ({other.program} {reason})"
    return state
