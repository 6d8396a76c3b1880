"""Times are picoseconds, and currents amperes."""

ns = 1_000
us = 1_000 * ns
ms = 1_000 * us
second = 1_000 * ms
mA = 1e-3


def format_time(picoseconds: float, digits: int = 4) -> str:
    """For example `115.2 µs`. What a timing rule may measure stays exact, in the datasheets' nanoseconds."""
    if abs(picoseconds) < 10 * us:
        return f"{round(picoseconds) / ns:.7g} ns"
    rounded = float(f"{picoseconds:.{digits}g}")
    unit, name = (second, "s") if abs(rounded) >= second else (ms, "ms") if abs(rounded) >= ms else (us, "µs")
    return f"{rounded / unit:.12g} {name}"
