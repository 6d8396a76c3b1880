"""One driver a chip family. A driver turns the datasheet and the settings into waveforms; it holds no logic."""

from tlctwin.models.parts import Family

from ..settings import CoreSettings
from .driver import Driver
from .tlc5923 import Tlc5923Driver
from .tlc5926 import Tlc5926Driver
from .tlc5941 import Tlc5941Driver

_DRIVERS: dict[Family, type[Driver]] = {
    "tlc5923": Tlc5923Driver,
    "tlc5926": Tlc5926Driver,
    "tlc5941": Tlc5941Driver,
}


def driver_for(settings: CoreSettings) -> Driver:
    return _DRIVERS[settings.part.family](settings)
