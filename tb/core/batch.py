"""Our design compiled by Verilator into a library that Python calls directly: the fastest way to run it."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Sequence
from contextlib import ExitStack
from ctypes import POINTER, byref, c_bool, c_char_p, c_int, c_size_t, c_uint32, c_uint64, c_void_p
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from tlctwin import tools
from tlctwin.hdl.options import ControllerSettings
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError, suggestion
from tlctwin.models.trace import HIGH, Levels, Sink, Trace, Wave
from tlctwin.support.files import scratch_folder
from tlctwin.support.progress import Progress, quietly

from ..launch import job
from ..launch.build import Build, compiled
from ..launch.verilate import verilate
from ..taps.records import Words
from ..taps.relay import PlaybackPlan, Relay
from . import wrapper

if TYPE_CHECKING:
    from tlctwin.models.twin import Twin

_SERIAL = "uart_tx"
_NO_WIRE = 0xFFFF
_UNSIGNED = {1: ctypes.c_uint8, 2: ctypes.c_uint16, 4: c_uint32, 8: c_uint64}
_FUNCTIONS: dict[str, tuple[Any, ...]] = {  # what each returns, and then what it takes
    "create": (c_void_p, c_char_p, c_uint64, c_uint32, c_uint32),
    "destroy": (None, c_void_p),
    "run": (c_int, c_void_p, c_uint64),
    "now": (c_uint64, c_void_p),
    "find": (c_void_p, c_void_p, c_char_p, POINTER(c_int)),
    "take_records": (POINTER(c_uint32), c_void_p, POINTER(c_size_t)),
    "load": (None, c_void_p, c_void_p, c_size_t, c_uint64, c_char_p, c_uint64),
    "drive": (None, c_void_p, c_uint64, c_bool),
}


class _Stop(IntEnum):
    TIME, ATTENTION, WAKE, FULL, FINISH = range(5)


class CompiledModel(Relay):
    """A design from power-on, whose pins feed `twin`, or else `sinks`. With diagnostics the loop is closed."""

    def __init__(
        self,
        settings: CoreSettings | ControllerSettings,
        circuit: Circuit,
        twin: Twin,
        *,
        verilog: str | None = None,
        sinks: Sequence[Sink] | None = None,
        progress: Progress = quietly,
    ) -> None:
        core = settings if isinstance(settings, CoreSettings) else settings.core
        verilog = verilog or wrapper.design_verilog(settings)
        self._ports = wrapper.Ports.of(verilog)
        self._listeners = sinks or [twin.feed]
        extra = {_SERIAL: 1} if _SERIAL in self._ports.outputs else {}
        super().__init__(circuit, sync=True, sinks=[self._share], twin=twin if core.diagnostics else None, extra=extra)
        self._serial: list[Wave] = []
        self._signals: dict[str, Any] = {}
        self.period = wrapper.clock_period(core.clock_hz)
        self._library = _load_library(verilog, self._bench(circuit, list(extra)), progress)
        self._scratch = ExitStack()
        self.folder = self._scratch.enter_context(scratch_folder())
        wires, pins = self._decoder.wires, circuit.part.pins
        self._instance = self._library.create(
            os.fsencode(f"+{job.FOLDER}={self.folder}"),
            self.period,
            wires[pins.clock].start,
            wires[pins.pwm_clock].start if pins.pwm_clock else _NO_WIRE,
        )
        self._library.run(self._instance, 1)
        self._now = 1

    @property
    def now(self) -> int:
        return self._now

    def get(self, signal: str) -> int:
        return int(self._signal(signal).value)

    def set(self, signal: str, value: int) -> None:
        self._signal(signal).value = value

    def step(self, clocks: int) -> None:
        self._run(self._now + clocks * self.period)

    async def advance(self, until: int) -> None:
        self._run(until)

    def take_uart_tx(self) -> Wave:
        """The changes of the serial output since the last call, up to the last drain."""
        waves, self._serial = [Wave.of([]), *self._serial], []
        return Wave(*(np.concatenate(arrays) for arrays in zip(*waves, strict=True)))

    def close(self) -> None:
        if self._instance:
            self._library.destroy(self._instance)
            self._scratch.close()
        self._instance = None
        self._signals.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _run(self, until: int) -> None:
        stop = _Stop.TIME
        while self._now < until and stop != _Stop.ATTENTION:
            due = self._serve(woken=False)
            stop = self._library.run(self._open, min(due, until))
            self._now = self._library.now(self._instance)
            if stop == _Stop.FINISH:
                raise InputError("The design ended the simulation.")
            if stop in (_Stop.WAKE, _Stop.FULL):
                self.refresh()
                stop = _Stop.ATTENTION if self.get("events") & self.get("awaited") else stop

    @property
    def _open(self) -> int:
        if not self._instance:
            raise InputError("This compiled model is closed.")
        return int(self._instance)

    def _signal(self, name: str) -> Any:
        if name not in self._signals:
            size = c_int()
            address = self._library.find(self._open, name.encode(), byref(size))
            if not address or size.value not in _UNSIGNED:
                ports = [*self._ports.inputs, *self._ports.outputs]
                raise InputError(f"The design has no port '{name}'. {suggestion(name, ports)}")
            self._signals[name] = _UNSIGNED[size.value].from_address(address)
        return self._signals[name]

    def _share(self, trace: Trace) -> None:
        self._serial += [wave for wave in trace.pins.get(_SERIAL, ()) if len(wave.times)]
        trace = Trace({pin: waves for pin, waves in trace.pins.items() if pin != _SERIAL}, trace.end)
        for sink in self._listeners:
            sink(trace)

    def _take_records(self) -> Words:
        size = c_size_t()
        words = self._library.take_records(self._open, byref(size))
        return np.ctypeslib.as_array(words, (size.value,))

    def _load(self, plan: PlaybackPlan) -> None:
        bits, watched = _packed(plan.bits), plan.watched.to_bytes(4 * self._decoder.groups, "little")
        self._library.load(self._open, bits.ctypes.data, len(bits), plan.delay, watched, plan.pwm_rises)

    def _drive_data_out(self, levels: Levels) -> None:
        self._library.drive(self._open, int(_packed(levels)), False)

    def _drive_error(self, level: int) -> None:
        self._library.drive(self._open, level == HIGH, True)

    def _bench(self, circuit: Circuit, extra: list[str]) -> str:
        pins = [wire for wires in wrapper.pin_wires(circuit, self._ports).values() for wire in wires]
        recorded = ", ".join(reversed([*pins, "tlctwin_sout", "tlctwin_xerr", *extra]))
        return f"""\
module {wrapper.TOP} (tick, tlctwin_sout, tlctwin_xerr, wires, attention);
  input tick, tlctwin_xerr;
  input [{circuit.chains - 1}:0] tlctwin_sout;
  output [{32 * self._decoder.groups - 1}:0] wires;
  output attention;

  // Each change of `tick` is a whole clock pulse, so a cycle costs one evaluation of the model, not two.
  reg tock = 0;
  wire clk = tick ^ tock;
  always @(posedge clk) tock <= tick;
{wrapper.body(circuit, self._ports, f"  assign wires = {{{recorded}}};")}endmodule
"""


def _packed(levels: Levels) -> Any:
    """A word for each row, with a bit for each chain. Verilator has no X, so unknown is 0."""
    return (levels == HIGH) @ (np.uint64(1) << np.arange(levels.shape[-1], dtype=np.uint64))


def _load_library(verilog: str, bench: str, progress: Progress) -> ctypes.CDLL:
    main = Path(__file__).with_suffix(".cpp")
    # Python may have loaded an older C++ library than a fetched compiler needs.
    private = " -static-libstdc++ -static-libgcc -Wl,--exclude-libs,ALL" if tools.require("verilator").fetched else ""
    flags = ["--no-timing", "-O3", str(main), "-CFLAGS", "-fPIC -fvisibility=hidden", "-LDFLAGS", f"-shared{private}"]
    build = Build(simulator="verilator", top=wrapper.TOP, generated={"design.v": verilog, "bench.v": bench})
    folder = compiled(
        build, lambda folder: verilate(folder, "design.so", flags), recipe=(flags, main.read_text()), progress=progress
    )
    library = ctypes.CDLL(str(folder / "design.so"))
    for name, (returned, *taken) in _FUNCTIONS.items():
        function = getattr(library, name)
        function.restype, function.argtypes = returned, taken
    return library
