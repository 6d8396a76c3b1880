"""VHDL does the same as Verilog as it does on GHDL."""

import random
from dataclasses import replace
from pathlib import Path

import pytest
from cocotb.triggers import Timer

from tlctwin.tb.launch.runner import run
from tlctwin.tb.rtl import ghdl
from tlctwin.tb.rtl.design import Design
from tlctwin.tb.rtl.elaboration import elaborate
from tlctwin.tb.rtl.mixed import Mixture

GATES = Path(__file__).parent / "designs" / "conversion" / "gates.vhd"


async def outputs(dut, request):
    """After each edge of the clock, with random inputs."""
    inputs, watched, cycles = request
    rng, seen = random.Random(1), []
    for step in range(2 * cycles):
        for name, width in inputs.items():
            if "clk" not in name and step % 2 == 0:
                dut[name].value = (
                    int(step < 4 or rng.random() < 0.02) if name in ("rst", "reset") else rng.getrandbits(width)
                )
        for name in inputs:
            if "clk" in name and not step:
                dut[name].value = 0
        await Timer(5, "ns")
        for name in inputs:
            if "clk" in name:
                dut[name].value = 1 - step % 2
        await Timer(5, "ns")
        values = {name: dut[name].value for name in watched}
        seen.append(
            {name: f"{it:032b}" if isinstance(it, int) else str(it).replace("U", "X") for name, it in values.items()}
        )
    return seen


def differences(design, folder, simulator, cycles):
    mixture = Mixture(design, folder, 60)
    with mixture.analysed(design.top) as analysed:
        vhdl, ports, _ = ghdl.elaborate(analysed, design.parameters, flat=True)
        converted = mixture.converted(analysed, vhdl, design.top, {})
    verilog = elaborate(mixture.in_verilog(design.top, {}, converted.verilog), simulator, folder, 60).build
    inputs = {name: converted.ports[name][1] for name in ports.inputs}
    request = inputs, [name for name, port in ports.vectors.items() if port.direction == "output"], cycles
    expected = run(vhdl, outputs, request, plusargs=["--ieee-asserts=disable"])
    found = run(replace(verilog, public=True), outputs, request)
    unjudged = "XZ" if simulator == "verilator" else "X"
    return {
        name: (step, ours[name], bits)
        for step, (theirs, ours) in reversed(list(enumerate(zip(expected, found, strict=True))))
        for name, bits in theirs.items()
        if any(one != other and one not in unjudged for one, other in zip(bits[::-1], ours[name][::-1], strict=False))
    }, expected


@pytest.mark.system
@pytest.mark.parametrize("crash", ["false", "true"])
@pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=pytest.mark.full)])
def test_every_gate(tmp_path, simulator, crash):
    design = Design(sources=(GATES,), top="gates", parameters={"crash": crash})
    different, expected = differences(design, tmp_path, simulator, 300)
    assert different == {}
    assert not any("X" in bits for bits in expected[-1].values())
    assert all(len({step[name] for step in expected}) > 1 for name in expected[0])
