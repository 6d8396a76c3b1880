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
