"""A way in that the user wrote."""

import inspect
import runpy
import sys
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tlctwin.models.errors import InputError, suggestion

from ..picoseconds import now
from .encoding import Values
from .senders import Sender


class TopPorts:
    """What the function gets as `dut`."""

    def __init__(self, handles: Mapping[str, Any]) -> None:
        self._handles = handles

    def __getattr__(self, name: str) -> Any:
        for port, handle in self._handles.items():
            if name == port or (name.lower() == port and name not in self._handles):  # VHDL has no case
                return handle
        raise AttributeError(f"The top has no port '{name}'. {suggestion(name, self._handles)}")

    __getitem__ = __getattr__


class Function(Sender):
    def __init__(self, handles: Mapping[str, Any], clocks: Sequence[str], file: Path) -> None:
        self._dut, self._clocks, self._file = TopPorts(handles), clocks, file
        sys.dont_write_bytecode = True  # in the user's folder
        sys.path.insert(0, str(file.parent))
        with self._blamed():
            self._send: Any = runpy.run_path(str(file)).get("send")
        if not inspect.iscoroutinefunction(self._send):
            raise InputError(f"{file} has no `async def send(dut, frame)`. It should send one frame, and return.")

    async def send(self, values: Values) -> None:
        for clock in self._clocks[:1]:  # so that its first write does not race with an edge
            await self._dut[clock].falling_edge
        self.waiting_for = f"send() in {self._file.name}"
        with self._blamed():
            await self._send(self._dut, values.tolist())
        self.waiting_for, self.moved = "", now()

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            lines = [it.lineno for it in traceback.extract_tb(error.__traceback__) if it.filename == str(self._file)]
            place = f"{self._file}, line {lines[-1]}" if lines else self._file
            raise InputError(f"{place}: {type(error).__name__}: {error}") from None
