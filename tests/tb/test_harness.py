from dataclasses import replace
from functools import cache

import pytest
from cocotb.triggers import RisingEdge

from tlctwin.hdl.faults import FaultCode
from tlctwin.hdl.options import ControllerSettings, Picture, Uart
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.circuit import Fault, find_part
from tlctwin.models.errors import InputError
from tlctwin.models.parts import PARTS, TLC5926, TLC5941
from tlctwin.models.parts.units import ns
from tlctwin.tb.core.fault_report import Report
from tlctwin.tb.core.harness import simulate
from tlctwin.tb.core.scenario import Call, Diagnose, Inject, Reset, Send, Trim, Wait
from tlctwin.tb.core.wrapper import design_verilog

from .scenarios import complaints, essence, noise, scenario_for

SMALL = CoreSettings(part=TLC5941, depth=4)
OPEN_READS_AS = {
    **dict.fromkeys(("tlc5923", "tlc5924", "tlc5940", "tlc5941"), FaultCode.OPEN),
    "tlc5916": FaultCode.OPEN_OR_HOT,
    "tlc5917": FaultCode.OPEN_SHORT_OR_HOT,
    "tlc5926": FaultCode.OPEN_OR_HOT,
    "tlc5927": FaultCode.OPEN_SHORT_OR_HOT,
}


@cache
def small_verilog():
    return design_verilog(SMALL)


@cache
def every_step(name):
    """At 100 MHz, SOUT's delay is several clocks and ends on a clock edge."""
    part = PARTS[name]
    settings = CoreSettings(
        part=part, chips=32 // part.outputs, chains=2, depth=3, clock_hz=100e6, live_trim=True, diagnostics=True
    )
    return scenario_for(
        settings,
        noise(0, 64, 3),
        noise(1, 64, 3, stalls=(0, 3, 1)),
        noise(2, 63, 3),
        noise(3, 65, 3),
        Wait(periods=2),
        Trim(20),
        noise(4, 64, 3, cut=9),
        Reset(),
        noise(5, 64, 3),
        Inject(Fault("open", chip=1, channel=5, chain=1)),
        Diagnose(),
        noise(6, 64, 3),
        verilog=design_verilog(settings),
    )


@cache
def on_icarus(name):
    return simulate(every_step(name), "icarus")


@pytest.mark.parametrize("name", PARTS)
@pytest.mark.full_except("tlc5941")
def test_every_step_works_on_every_part(name):
    outcome = on_icarus(name)
    assert complaints(outcome.result) == set()
    assert outcome.result.frames_matched == 6  # four whole frames, and the picture after the trim and the diagnostics
    assert outcome.diagnoses[0].faults == {Report(OPEN_READS_AS[name], 1, 1, 5)}


def _runs():
    for name in PARTS:
        yield pytest.param(name, "verilator", marks=pytest.mark.full if name == "tlc5917" else ())
        yield pytest.param(name, "batch", marks=() if name in ("tlc5941", "tlc5927") else pytest.mark.full)


@pytest.mark.parametrize(("name", "simulator"), list(_runs()))
@pytest.mark.full_except("tlc5927")
def test_the_simulators_agree(name, simulator):
    outcome = simulate(every_step(name), simulator)
    assert essence(outcome.result) == essence(on_icarus(name).result)
    assert outcome.diagnoses == on_icarus(name).diagnoses


def test_the_flash_of_a_slow_gain_write_is_not_held_against_the_core():
    settings = CoreSettings(part=TLC5926, depth=2, clock_hz=1e6, live_trim=True)
    steps = noise(0, 16, 2), Trim(100), Reset(50), Wait(clocks=300), noise(1, 16, 2)
    result = simulate(scenario_for(settings, *steps)).result
    assert (complaints(result), result.frames_matched) == (set(), 3)


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
@pytest.mark.full_except("icarus")
def test_skew_moves_the_pins(simulator):
    def setup_and_hold(**skew):
        result = simulate(scenario_for(SMALL, noise(0, 16, 4), skew=skew, verilog=small_verilog()), simulator).result
        margins = {margin.rule: margin.tightest for margin in result.margins}
        return margins["tsu0"], margins["th0"], complaints(result)

    assert setup_and_hold(SCLK=3 * ns) == (23 * ns, 17 * ns, set())
    assert setup_and_hold(SIN=16 * ns) == (4 * ns, 36 * ns, {"tsu0"})


@pytest.mark.parametrize("chip", ["tlc5923", "tlc5926", "tlc5941"])
@pytest.mark.full_except("tlc5923")
def test_delays_in_the_models_are_those_of_wires_in_the_hdl_with_the_loop_closed(chip):
    """Each delay is longer than a clock, so several edges are under way at once."""
    settings = CoreSettings(part=find_part(chip), depth=1, clock_hz=20e6, diagnostics=True)
    pins = settings.part.pins
    plain = scenario_for(
        settings, noise(0, 16, 1), Inject(Fault("open", 0, 9)), Diagnose(), verilog=design_verilog(settings)
    )
    for late, is_found in (30 * ns, True), (230 * ns, False):
        delay = dict.fromkeys(pins.inputs, late) | {pins.data: late + 5 * ns}
        in_hdl = simulate(replace(plain, skew=delay))
        in_models = simulate(replace(plain, circuit=replace(plain.circuit, delay=delay)))
        assert in_models.diagnoses[0].faults == in_hdl.diagnoses[0].faults
        assert in_models.result.margins == in_hdl.result.margins
        assert (not in_models.diagnoses[0].findings(plain.circuit)) == is_found


@pytest.mark.parametrize(
    "options",
    [
        {"picture": Picture(gamma=2.2, dither=True, brightness=0.7, budget=0.2)},
        {"picture": Picture(gamma=1), "pixels": "axis", "bus": "axi-lite"},
        {"picture": Picture(gamma=1), "pixels": "uart", "uart": Uart(baud=3_000_000)},
    ],
    ids=["pipeline", "axis", "uart"],
)
def test_frames_reach_a_controller_by_each_port(options):
    steps = noise(0, 16, 8), noise(1, 7, 8), noise(2, 16, 8, stalls=(2, 0))
    result = simulate(scenario_for(ControllerSettings(core=SMALL, **options), *steps)).result
    assert (complaints(result), result.frames_matched) == (set(), 2)


async def drive_by_hand(session, levels):
    dut = session.dut
    session.board.expect(levels)
    for number, level in enumerate(levels):
        dut.levels_valid.value, dut.levels_level.value, dut.levels_last.value = 1, level, number == len(levels) - 1
        await RisingEdge(dut.clk)
        while not dut.levels_ready.value:
            await RisingEdge(dut.clk)
    dut.levels_valid.value = 0
    await session.shown()
    return session.twin.registers["grayscale"].tolist()


def test_cocotb_code_runs_beside_the_tap():
    steps = Call(drive_by_hand, list(range(16))), noise(0, 16, 4)
    outcome = simulate(scenario_for(SMALL, *steps, verilog=small_verilog()))
    assert outcome.returned == ([list(range(16))],)
    assert (complaints(outcome.result), outcome.result.frames_matched) == (set(), 2)


@pytest.mark.parametrize(
    ("output", "waited_for"), [("levels_ready", "the design to take the frame of step 0"), ("sync", "frame 0 to show")]
)
def test_a_design_that_hangs_fails_and_says_how(output, waited_for):
    stuck = small_verilog().replace(f".{output}({output})", f".{output}()", 1)
    outcome = simulate(scenario_for(SMALL, noise(0, 16, 4), verilog=stuck))
    assert outcome.hang == waited_for
    assert "time-out" in complaints(outcome.result)
    assert not outcome.result.passed


def test_a_scenario_that_does_nothing_does_not_pass():
    assert complaints(simulate(scenario_for(SMALL, verilog=small_verilog())).result) == {"no-activity"}


@pytest.mark.parametrize(
    ("changes", "simulator", "message"),
    [
        ({"steps": [Diagnose()]}, "icarus", "needs the option diagnostics"),
        ({"steps": [Send([16] * 16)]}, "icarus", "give values from 0 to 15"),
        ({"skew": {"SLCK": 1}}, "icarus", "Did you mean 'SCLK'"),
        ({"skew": {"SCLK": 1}}, "batch", "no pin skew"),
        ({"verilog": "module other; endmodule"}, "icarus", "no module 'tlctwin'"),
    ],
)
def test_an_impossible_scenario_is_refused(changes, simulator, message):
    with pytest.raises(InputError, match=message):
        simulate(replace(scenario_for(SMALL, verilog=small_verilog()), **changes), simulator)
