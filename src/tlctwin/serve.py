"""A simulated board behind a pseudo-terminal."""

import time
from collections.abc import Callable

from tlctwin.hdl.options import Uart
from tlctwin.link.board import SimulatedBoard, for_simulation
from tlctwin.link.terminal import PAUSE, PseudoTerminal
from tlctwin.models.result import Period, Result
from tlctwin.models.twin import Twin
from tlctwin.rig import Rig
from tlctwin.tb.core.batch import CompiledModel

_SLICES = 8  # of a wait, so that an answer or new bytes need not wait for all of it


def serve(
    rig: Rig, *, on_open: Callable[[str], None], on_period: Callable[[Period], None], stopped: Callable[[], bool]
) -> Result:
    """Run the rig's controller until `stopped()`. `on_open` gets the port's path once it takes frames."""
    settings = for_simulation(rig.override(ports={"pixels": "uart"}).controller_settings(raw=False))
    circuit = rig.circuit()
    twin = Twin(circuit, start="power-on", on_period=on_period)
    with CompiledModel(settings, circuit, twin) as compiled, PseudoTerminal() as terminal:
        bridge = _SerialBridge(terminal, SimulatedBoard(compiled, settings), settings.uart)
        on_open(terminal.path)
        while not stopped():
            bridge.step()
        bridge.finish()
    return twin.result()


class _SerialBridge:
    """Simulated time stands still while a packet may yet go on, and crawls while the sender is silent."""

    def __init__(self, terminal: PseudoTerminal, board: SimulatedBoard, uart: Uart) -> None:
        self._terminal, self._board, self._uart = terminal, board, uart
        self._slices_due = 0  # of the half gap after the last byte
        self._silent = True

    def step(self) -> None:
        began = time.monotonic()
        data = self._terminal.receive(0 if self._slices_due else PAUSE)
        if data:
            self._board.send(data)
            self._slices_due, self._silent = _SLICES, False
        elif data is not None:  # the sender paused, so the controller must see a pause too
            self._board.idle(self._uart.gap * (0.6 + self._slices_due / _SLICES / 2))
            self._slices_due, self._silent = _SLICES, True
        elif self._slices_due:
            self._board.idle(self._uart.gap / 2 / _SLICES)
            self._slices_due -= 1
        elif self._silent:  # a greeting comes each second, as on a board
            self._board.idle(self._uart.greeting * min(time.monotonic() - began, 2 * PAUSE))
        self._terminal.send(self._board.receive())

    def finish(self) -> None:
        """Show what has been sent already."""
        for _ in range(self._terminal.backlog):
            if (data := self._terminal.receive(PAUSE)) is None:
                break
            if data:
                self._board.send(data)
            else:
                self._board.idle(1.1 * self._uart.gap)
        self._board.idle(2 * self._uart.gap)
        self._board.receive()
