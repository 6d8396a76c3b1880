"""The tap around a design that is not ours, with a stand-in for the twin."""

import ctypes
import os
import resource
from asyncio import CancelledError
from contextlib import suppress

import numpy as np
import pytest

from tlctwin.models.chips.prediction import Prediction
from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.models.parts import TLC5941
from tlctwin.models.parts.units import ms, ns
from tlctwin.models.trace import UNKNOWN
from tlctwin.tb.launch import job
from tlctwin.tb.launch.build import Build
from tlctwin.tb.launch.runner import run
from tlctwin.tb.taps import tap as tap_module
from tlctwin.tb.taps.tap import Tap, tap_instance, tap_source

CIRCUIT = Circuit(part=TLC5941, chains=40)
WIRES = {
    "SIN": ["data", *["1'b0"] * 38, "!latch"],
    "SCLK": ["clock"],
    "XLAT": ["latch"],
    "MODE": ["1'b0"],
    "BLANK": ["1'b1"],
    "GSCLK": ["pwm"],
}
DESIGN = f"""
module top;
  reg clock = 0, latch = 0, pwm = 0, data;
  initial repeat (8) #10 clock = !clock;
  initial #2500000 repeat (8) #10 pwm = !pwm;
  initial begin
    #105 latch = 1; data = 1;
    #10 data = 1'bx;
    #3000000 $finish;
  end
{tap_instance(CIRCUIT, WIRES)}
endmodule"""


class Oracle:
    """The first prediction has three bits for the last chain, whose delay is longer than a clock. Others have none."""

    def __init__(self):
        self.now, self.asked = 0, []

    def feed(self, trace):
        self.now = trace.end

    def predict(self):
        first = not self.asked
        self.asked.append(self.now)
        bits = np.zeros((3 if first else 9, 40), np.uint8)
        bits[:, -1] = [1, 0, 1] if first else 0
        data_out = [(200 * ns, np.ones(40, np.uint8))] if self.now < 200 * ns and len(self.asked) > 2 else []
        error = [(55 * ns, 0), (150 * ns, 1)] if self.now < 55 * ns else []
        wake_at = 777 * ns if self.now < 777 * ns else None
        return Prediction(data_out, bits, 45 * ns, error, frozenset({"XLAT"}), 3, wake_at)


async def watch(dut, _):
    tap_module._MOST_BYTES = 0  # in the simulator's own process: empty the file at every read
    oracle, traces, sizes = Oracle(), [], []
    sinks = [oracle.feed, traces.append, lambda _: sizes.append((job.folder() / "pins").stat().st_size)]
    tap = Tap(dut.tlctwin_tap, CIRCUIT, sinks=sinks, twin=oracle)
    with suppress(CancelledError):
        await tap.run()
    tap.drain()
    return traces, oracle.asked, sizes


@pytest.fixture(scope="module", params=["icarus", "verilator"])
def watched(request):
    build = Build(simulator=request.param, top="top", generated={"top.v": DESIGN, "tap.v": tap_source()})
    return request.param, *run(build, watch, None)


async def lose_a_record(dut, _):
    tap = Tap(dut.tlctwin_tap, CIRCUIT, sinks=[])
    await tap.run(50 * ns)
    ctypes.CDLL(None).fflush(None)
    path = job.folder() / "pins"
    os.truncate(path, path.stat().st_size - 4 * tap._decoder.words)
    await tap.run(200 * ns)
    tap.drain()


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
@pytest.mark.full_except("icarus")
def test_one_record_that_is_lost_midway_is_noticed(simulator):
    build = Build(simulator=simulator, top="top", generated={"top.v": DESIGN, "tap.v": tap_source()})
    with pytest.raises(InputError, match="could not write all its records"):
        run(build, lose_a_record, None)


async def overfill(dut, _):
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
    tap = Tap(dut.tlctwin_tap, CIRCUIT, sinks=[])
    await tap.run(100_000 * ns)
    tap.drain()


def test_a_dump_that_the_disk_does_not_take_is_noticed():
    tap = tap_instance(CIRCUIT, WIRES, loop=False, dump=True)
    design = f"module top; reg clock = 0, latch, pwm, data; always #10 clock = !clock;\n{tap}endmodule"
    with pytest.raises(InputError, match=r"could not write all its records.*file too large"):
        run(Build(simulator="icarus", top="top", generated={"top.v": design, "tap.v": tap_source()}), overfill, None)


def changes(traces, pin, wire=0):
    """After time 0, in nanoseconds."""
    waves = [trace.pins[pin][wire] for trace in traces if pin in trace.pins]
    return [(time / ns, level) for wave in waves for time, level in zip(*wave, strict=True) if time > 0]


def test_every_change_is_recorded(watched):
    simulator, traces, *_ = watched
    assert changes(traces, "SCLK") == [(10 * n, n % 2) for n in range(1, 9)]
    assert changes(traces, "GSCLK") == [(2_500_000 + 10 * n, n % 2) for n in range(1, 9)]
    assert changes(traces, "SIN", 39) == [(105, 0)]
    assert changes(traces, "SIN")[0] == (105, 1)
    if simulator == "icarus":
        assert changes(traces, "SIN")[1:] == [(115, UNKNOWN)]


def test_the_trace_ends_where_the_design_finishes(watched):
    _, traces, *_ = watched
    assert 0 <= traces[-1].end - 3_000_115 * ns <= 1


def test_the_prediction_is_played_back_with_its_delays(watched):
    _, traces, *_ = watched
    assert changes(traces, "SOUT", 39) == [(55, 1), (75, 0), (95, 1), (115, 0), (200, 1)]
    assert changes(traces, "SOUT", 0) == [(200, 1)]
    assert changes(traces, "XERR") == [(55, 0)], "a later prediction took the rise back"


def test_python_wakes_only_when_the_prediction_runs_out(watched):
    _, _, asked, sizes = watched
    last_bit, latch, timer, third_pwm_rise = 50 * ns + 1, 105 * ns + 1, 777 * ns, 2_500_050 * ns + 1
    assert asked == [1, last_bit, latch, timer, timer + ms, timer + 2 * ms, third_pwm_rise]
    assert set(sizes) == {0}, "what is read leaves the disk"
