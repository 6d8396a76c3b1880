"""The controller's options and ports, judged by the light that comes out of the chips."""

import re

import numpy as np
import pytest

from tlctwin.hdl.controller import Controller
from tlctwin.hdl.errors import SettingsError
from tlctwin.hdl.options import ControllerSettings, Picture, Uart
from tlctwin.hdl.settings import CoreSettings
from tlctwin.hdl.verilog import convert
from tlctwin.models.circuit import Circuit
from tlctwin.models.parts import PARTS, TLC5923, TLC5927, TLC5941
from tlctwin.tb.core.harness import simulate
from tlctwin.tb.core.scenario import Call, Reset, Scenario, Send, Wait

from .ports import hosts

both_simulators = pytest.mark.parametrize("simulator", ["icarus", "verilator"])
COLOUR = Picture(gamma=2.2, colours=3, white_balance=(1, 0.75, 0.5), brightness=1)


def run(settings, steps, simulator="icarus", verilog=None):
    core = settings.core
    circuit = Circuit(part=core.part, chips=core.chips, chains=core.chains)
    result = simulate(Scenario(circuit=circuit, settings=settings, steps=steps, verilog=verilog), simulator).result
    assert [finding.message for finding in result.findings if finding.severity != "note"] == []
    assert result.frames_matched == result.frames_expected
    return result


def host(function, settings, simulator):
    """Verilator shows cocotb a clock edge only with its effects, so the bus models see the outputs 1 ns late."""
    verilog = convert(Controller(settings))
    for bits, port in re.findall(r"output wire (\[\d+:0\] )?((?:s_ax|wb_|pixels_)\w+)", verilog):
        late = f"wire {bits}early_{port};\n  assign #1 {port} = early_{port};\n  tlctwin_logic inner"
        verilog = verilog.replace(f".{port}({port})", f".{port}(early_{port})", 1).replace("tlctwin_logic inner", late)
    return run(settings, [Call(hosts.in_time, (function, settings))], simulator, verilog)


def with_everything(part):
    return CoreSettings(part=part, chips=3, chains=2, clock_hz=16e6, depth=4, live_trim=True, diagnostics=True)


@pytest.mark.parametrize("dither", [False, True])
@pytest.mark.parametrize("part", PARTS.values(), ids=PARTS)
@pytest.mark.full_except("tlc5923-True", "tlc5941-False")
def test_the_whole_pipeline_on_every_part(part, dither):
    rng = np.random.default_rng(3)
    order = (*rng.permutation(32)[:28].tolist(), None, None)
    picture = Picture(
        gamma="cie1931", colours=3, white_balance=(1, 0.8, 0.9), brightness=0.9, dither=dither, budget=0.25
    )
    settings = ControllerSettings(
        core=CoreSettings(part=part, chips=32 // part.outputs, clock_hz=10e6, depth=5, led_order=order), picture=picture
    )
    dim, bright, other = rng.integers(0, 150, 30), rng.integers(200, 256, 30), rng.integers(0, 256, 30)
    steps = [Send(dim, (0, 2)), Send(dim[:7]), Send(bright), Wait(3), Send(dim, cut=9), Reset(), Send(other)]
    assert run(settings, steps).frames_matched == 3


@both_simulators
@pytest.mark.full_except("icarus")
def test_axi(simulator):
    settings = ControllerSettings(core=with_everything(TLC5927), picture=COLOUR, pixels="axis", bus="axi-lite")
    assert host(hosts.by_axi, settings, simulator).frames_matched == 7


@both_simulators
@pytest.mark.full
def test_wishbone_beside_the_serial_port(simulator):
    settings = ControllerSettings(
        core=with_everything(TLC5941), picture=COLOUR, pixels="uart", bus="wishbone", uart=Uart(baud=3_000_000)
    )
    assert host(hosts.by_wishbone_and_serial_port, settings, simulator).frames_matched == 7


@pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=pytest.mark.full)])
def test_the_serial_port_on_a_bad_line(simulator):
    settings = ControllerSettings(
        core=CoreSettings(part=TLC5923, chips=3, clock_hz=12e6, depth=4),
        picture=Picture(gamma=1),
        pixels="uart",
        uart=Uart(baud=3_000_000, gap=50e-6, greeting=200e-6, silence=1e-3),
        fallback=True,
    )
    assert host(hosts.over_a_bad_line, settings, simulator).frames_matched == 9


@pytest.mark.parametrize(
    ("picture", "modules"),
    [
        ({}, set()),
        ({"gamma": 2.2}, {"gamma", "quantise"}),
        ({"brightness": 0.5}, {"store", "brightness", "quantise"}),
        ({"budget": 0.5}, {"store", "quantise", "budget", "budget_scale"}),
    ],
)
def test_an_option_that_is_off_has_no_logic(picture, modules):
    text = convert(Controller(ControllerSettings(core=CoreSettings(part=TLC5941), picture=Picture(**picture))))
    names = {
        line.split()[1].partition("(")[0] for line in text.splitlines() if line.startswith("module tlctwin_logic_")
    }
    ours = {name for name in names if "_core" not in name and not name.endswith("pipeline")}
    assert ours == {f"tlctwin_logic_pipeline_{module}" for module in modules}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (lambda: {"picture": Picture(gamma=0)}, "The gamma is 0"),
        (lambda: {"picture": Picture(gamma="srgb")}, "or 'cie1931'"),
        (lambda: {"picture": Picture(brightness=80)}, "The brightness is 80; give 0 to 1"),
        (lambda: {"picture": Picture(budget=float("nan"))}, "current budget is nan"),
        (lambda: {"picture": Picture(white_balance=(1, 1, 1))}, "give 1, one a colour"),
        (lambda: {"pixels": "spi"}, "no pixel port 'spi'"),
        (lambda: {"bus": "apb"}, "no bus 'apb'"),
        (lambda: {"pixels": "uart"}, "need a gamma"),
        (lambda: {"fallback": True}, "needs the pixel port 'uart'"),
        (lambda: {"pixels": "uart", "picture": COLOUR, "uart": Uart(baud=3_000_000)}, "a clock of 12 MHz or more"),
        (lambda: {"uart": Uart(baud=0)}, "0 baud"),
        (lambda: {"uart": Uart(gap=2)}, "gap is 2 s"),
    ],
)
def test_impossible_options_are_refused(options, message):
    with pytest.raises(SettingsError, match=message):
        ControllerSettings(core=CoreSettings(part=TLC5941, clock_hz=10e6), **options())
