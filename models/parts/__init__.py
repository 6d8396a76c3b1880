"""The datasheets' numbers, a file a family. The core shares only these with the models, so they hold no behaviour."""

from .part import Analog, Corner, Curve, Delay, Family, Part, Pins, Timing, Topic
from .tlc5923 import TLC5923, TLC5924
from .tlc5926 import TLC5916, TLC5917, TLC5926, TLC5927
from .tlc5941 import TLC5940, TLC5941

__all__ = [
    "PARTS", "TLC5916", "TLC5917", "TLC5923", "TLC5924", "TLC5926", "TLC5927", "TLC5940", "TLC5941",
    "Analog", "Corner", "Curve", "Delay", "Family", "Part", "Pins", "Timing", "Topic",
]  # fmt: skip

PARTS = {part.name: part for part in (TLC5916, TLC5917, TLC5923, TLC5924, TLC5926, TLC5927, TLC5940, TLC5941)}
