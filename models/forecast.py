"""What the chips' outputs will do next, so that a simulator can drive them without asking at every clock."""

from dataclasses import dataclass

from .trace import HIGH, LOW, Levels, Times


@dataclass(frozen=True, eq=False)
class Forecast:
    """Times are absolute picoseconds, and one that has passed means at once.

    It holds until a pin in `wake_on` changes, `bits` runs out, or one of the other two wake-ups comes.
    Then feed the twin to just past that instant, and ask again.
    """

    data_out: list[tuple[int, Levels]]  # changes of SOUT that are under way, a level for each chain
    bits: Levels  # [clock][chain]: SOUT after each coming rise of the shift clock
    delay: int  # from such a rise to SOUT
    error: list[tuple[int, int]]  # changes of XERR, in place of all that were forecast before
    wake_on: frozenset[str]
    wake_after_pwm: int | None = None  # rises of the PWM clock
    wake_at: int | None = None


def pulled_low(now: int, starts: Times, ends: Times, horizon: int) -> list[tuple[int, int]]:
    """The changes, from now until the horizon, of an open-drain line that is pulled low in each of these spans."""
    changes = [(now, HIGH)]
    for start, end in sorted(zip(starts.tolist(), ends.tolist(), strict=True)):
        if end <= max(start, changes[-1][0]):
            continue
        if start > changes[-1][0]:
            changes.append((start, LOW))
        elif len(changes) == 1:
            changes[0] = (now, LOW)
        else:
            changes.pop()
        changes.append((end, HIGH))
    return [change for change in changes if change[0] < horizon]
