"""What the diagnostics can report. This module needs no Amaranth."""

from enum import IntEnum


class FaultCode(IntEnum):
    """A code claims no more than the chip tells through its pins."""

    OPEN = 0  # names a row, chain, chip and channel
    OPEN_OR_HOT = 1  # the same; the TLC5916 and TLC5926 have one status bit for both
    OPEN_SHORT_OR_HOT = 2  # the same; the TLC5917 and TLC5927 have one for all three
    HOT = 3  # names a chain and chip
    HOT_SOMEWHERE = 4  # names nothing: the TLC5923/24 tell of heat only on XERR, which all chips share
    BROKEN_CHAIN = 5  # names a chain
    WRONG_COUNT = 6  # names a chain; `chip` is the number of chips found
    WRONG_TRIM = 7  # names a chain and chip, whose status shows another dot correction than it was sent

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")
