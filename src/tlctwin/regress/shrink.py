"""Makes a failing rig and scenario as small as it can, and writes it as a rig file."""

from collections.abc import Callable, Iterator
from typing import Any

from msgspec.structs import asdict, replace

from tlctwin.rig import Rig
from tlctwin.rig.writer import toml_of

MOST_RUNS = 30

_PLAIN = Rig()
_TABLES = ("ports", "picture", "display", "scan", "core", "supply", "leds", "chain")  # the most optional first
_KEPT = ("chip", "chips", "chains", "depth", "clock")  # whose defaults are no simpler


def shrink(rig: Rig, still_fails: Callable[[Rig], bool | None]) -> Rig:
    """`still_fails` gives None, at no cost, for a rig that cannot be built."""
    tried, runs = {rig_text(rig)}, 0
    while True:
        for smaller in _smaller(rig):
            if (text := rig_text(smaller)) in tried or runs >= MOST_RUNS:
                continue
            tried.add(text)
            fails = still_fails(smaller)
            runs += fails is not None
            if fails:
                rig = smaller
                break
        else:
            return rig


def _smaller(rig: Rig) -> Iterator[Rig]:
    """The boldest cuts come first."""
    steps = tuple(rig.regress.chosen or ())
    half = len(steps) // 2
    for fewer in ((), steps[:half], steps[half:], *(steps[:n] + steps[n + 1 :] for n in range(len(steps)))):
        yield rig.changed("regress", steps=fewer, moves=None)
    changes = {table: {key: it for key, it in _changes(rig, table).items() if key not in _KEPT} for table in _TABLES}
    defaults = {table: {key: getattr(getattr(_PLAIN, table), key) for key in keys} for table, keys in changes.items()}
    yield replace(rig, **{table: replace(getattr(rig, table), **keys) for table, keys in defaults.items()})
    for table, keys in defaults.items():
        yield rig.changed(table, **keys)
    for table, key in ("chain", "chains"), ("chain", "chips"), ("scan", "rows"), ("core", "depth"):
        size = getattr(getattr(rig, table), key) or 1
        for less in sorted({1, 2, size // 2, size - 1} & set(range(1, size))):
            yield rig.changed(table, **{key: less})
    for table, keys in defaults.items():
        for key, value in keys.items():
            yield rig.changed(table, **{key: value})
    yield from (replace(rig, faults=rig.faults[:n] + rig.faults[n + 1 :]) for n in range(len(rig.faults)))


def rig_text(rig: Rig) -> str:
    """What our core's regression reads of a rig, as TOML."""
    tables: dict[str, Any] = {table: _changes(rig, table) for table in (*reversed(_TABLES), "regress")}
    tables["chain"]["chip"] = rig.part.name
    tables |= {"faults": [asdict(fault) for fault in rig.faults], "waivers": dict(rig.waivers)}
    return toml_of(tables)


def _changes(rig: Rig, table: str) -> dict[str, Any]:
    defaults = asdict(getattr(_PLAIN, table))
    return {key: value for key, value in asdict(getattr(rig, table)).items() if value != defaults[key]}
