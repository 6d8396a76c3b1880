"""A digital twin of the TLC5923, TLC5924, TLC5926, TLC5927 and TLC5941 LED drivers. docs/api.md has what is public."""

from typing import TYPE_CHECKING

from .lazy import on_first_use

if TYPE_CHECKING:
    from .hdl.controller import Controller
    from .hdl.core import Core
    from .hdl.errors import SettingsError
    from .hdl.faults import FaultCode
    from .hdl.options import ControllerSettings, Picture, Uart
    from .hdl.settings import CoreSettings
    from .models.circuit import Circuit, Fault, Scan, find_part
    from .models.errors import InputError
    from .models.light.scoreboard import Scoreboard
    from .models.result import Finding, Latch, Margin, Period, Result
    from .models.trace import Trace, Wave
    from .models.twin import Twin
    from .rig import Rig

__all__ = [
    "Circuit", "Controller", "ControllerSettings", "Core", "CoreSettings", "Fault", "FaultCode", "Finding",
    "InputError", "Latch", "Margin", "Period", "Picture", "Result", "Rig", "Scan", "Scoreboard", "SettingsError",
    "Trace", "Twin", "Uart", "Wave", "find_part",
]  # fmt: skip

__getattr__ = on_first_use(
    __name__,
    {
        "hdl.controller": ["Controller"],
        "hdl.core": ["Core"],
        "hdl.errors": ["SettingsError"],
        "hdl.faults": ["FaultCode"],
        "hdl.options": ["ControllerSettings", "Picture", "Uart"],
        "hdl.settings": ["CoreSettings"],
        "models.circuit": ["Circuit", "Fault", "Scan", "find_part"],
        "models.errors": ["InputError"],
        "models.result": ["Finding", "Latch", "Margin", "Period", "Result"],
        "models.light.scoreboard": ["Scoreboard"],
        "models.trace": ["Trace", "Wave"],
        "models.twin": ["Twin"],
        "rig": ["Rig"],
    },
)
