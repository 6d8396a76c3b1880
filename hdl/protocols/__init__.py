"""One pin protocol a chip family. A protocol turns the datasheet and the settings into waveforms; it holds no logic."""

from tlctwin.models.parts import Family

from ..settings import CoreSettings
from .protocol import ChipProtocol
from .tlc5923 import Tlc5923Protocol
from .tlc5926 import Tlc5926Protocol
from .tlc5941 import Tlc5941Protocol

PROTOCOLS: dict[Family, type[ChipProtocol]] = {
    "tlc5923": Tlc5923Protocol,
    "tlc5926": Tlc5926Protocol,
    "tlc5941": Tlc5941Protocol,
}


def protocol_for(settings: CoreSettings) -> ChipProtocol:
    return PROTOCOLS[settings.part.family](settings)
