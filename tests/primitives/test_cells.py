"""All the cells in one simulation, on each simulator."""

import random
import re
import subprocess
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import pytest

from tlctwin import tools
from tlctwin.support.progress import quietly
from tlctwin.tb.launch.build import Build
from tlctwin.tb.rtl.design import Design
from tlctwin.tb.rtl.short_run import command_of
from tlctwin.tb.rtl.vendor_cells import CELLS, with_cells
from tlctwin.tb.rtl.verilator import dialects

from .cases import DDRS, FILES, OSCILLATORS, PLLS, RAMS, fifo

CYCLE = 50_000
FIRST_RISE = CYCLE // 2
LATE = 152_000_000
FIFOS = {"standard": (1, 1, 16), "fall-through": (0, 1, 18), "two clocks": (1, 0, 15)}  # latency, one clock, depth

_PLL = "DCM_SP it (.CLKIN(clk && !stopped), .RST(reset), .CLK2X(q[0]), .LOCKED(q[1]));"
_CROSSING = """wire fast, slow; reg [7:0] a = 0, b = 0, c = 0; assign q = {a, b, c};
    DCM pll (.CLKIN(clk), .CLK2X(fast)); CLKDIV2 half (.HCLKIN(fast), .CLKOUT(slow));
    always @(posedge clk) a <= step; always @(posedge slow) b <= step; always @(posedge fast) c <= step;"""
_GATE = "BUFGCE it (.I(clk), .CE(we), .O(q));"
_MUX = """wire other; DCM pll (.CLKIN(clk), .CLKFX(other)); defparam pll.CLKFX_DIVIDE = 3;
    BUFGMUX it (.I0(clk), .I1(other), .S(step[3]), .O(q));"""


class Step(NamedTuple):
    re: int
    we: int
    wa: int
    ra: int
    d: int


_random = random.Random(1)
STEPS = [  # the first read each word, and a FIFO fills before it empties
    Step(
        _random.random() < n / 256,
        n >= 16 and _random.random() < 0.6,
        *(n if n < 16 else _random.randrange(16) for _ in "wr"),
        _random.getrandbits(64),
    )
    for n in range(256)
]


def _block(n, name, verilog, wide):
    verilog = re.sub(r" it\b", f" it{n}", verilog)
    shown = f'always @(q) if (watched || {int(name == "SB_LFOSC")}) $display("{name}: %0d %b", $time, q);'
    return f"if (1) begin : case{n} wire {'[63:0]' * wide} q; {verilog}\n{shown} end\n"


@pytest.fixture(scope="module", params=["icarus", pytest.param("verilator", marks=pytest.mark.full)])
def changes(request, tmp_path_factory):
    """The times and values of each case's `q`, with None for X."""
    folder = tmp_path_factory.mktemp("cells")
    narrow = {name: case[0] for name, case in (PLLS | OSCILLATORS | DDRS).items()} | {"mux": _MUX, "gate": _GATE}
    wide = {name: case.verilog for name, case in RAMS.items()} | {"reset": _PLL, "crossing": _CROSSING}
    wide |= {name: fifo(*case[:2]) for name, case in FIFOS.items()}
    blocks = [_block(n, name, verilog, name in wide) for n, (name, verilog) in enumerate((narrow | wide).items())]
    steps = "".join(f"{it.re << 73 | it.we << 72 | it.wa << 68 | it.ra << 64 | it.d:x}\n" for it in STEPS)
    cwd = folder / "run"
    cwd.mkdir()
    for name, text in {**FILES, "steps.hex": steps}.items():
        (cwd / name).write_text(text)
    bench = Path(__file__).with_name("bench.v").read_text().replace('`include "cases.vh"', "".join(blocks))
    (folder / "bench.v").write_text(bench)
    _, cells = with_cells(Design(sources=(folder / "bench.v",)), cwd)
    flags = ["-g2005"] if request.param == "icarus" else dialects(False)[0]
    generated = {"bench.v": bench, CELLS: cells.verilog}
    build = Build(simulator=request.param, top="bench", generated=generated, flags=flags, quick=True)
    command = [*command_of(build, folder, quietly), "+TLCTWIN_ALONE=1000000000"]
    log = subprocess.check_output(command, cwd=cwd, env=tools.require(request.param).environment(), text=True)
    found = defaultdict(list)
    for name, _, rest in (line.partition(": ") for line in log.splitlines()):
        if name in narrow or name in wide:
            time, bits = rest.split()
            found[name].append((int(time), bits))
    return found


def value_at(changes, time, width):
    bits = ([bits for at, bits in changes if at <= time] or ["0"])[-1][-width:]
    return int(bits, 2) if set(bits) <= set("01") else None


def pulses(changes):
    """Each rise with its fall."""
    return [(rise, fall) for (rise, level), (fall, _) in pairwise(changes) if level == "1" and rise]


@pytest.mark.parametrize("name", PLLS)
def test_a_clock_has_its_frequency_phase_and_duty_and_does_not_drift(changes, name):
    clock = PLLS[name]
    period = 1_000_000 / clock.megahertz
    early = pulses([it for it in changes[name] if it[0] < LATE])
    late = pulses([it for it in changes[name] if it[0] > LATE])
    assert min(len(early), len(late)) > 5
    first = early[0][0] if clock.degrees is None else FIRST_RISE + clock.degrees * period / 360
    for run in (early, late):
        start = round((run[0][0] - first) / period)
        for cycle, (rise, fall) in enumerate(run, start):
            assert abs(rise - first - cycle * period) <= 1
            assert abs(fall - rise - clock.duty * period) <= 1


@pytest.mark.parametrize("name", OSCILLATORS)
def test_an_oscillator_has_its_frequency(changes, name):
    rises = [time for time, level in changes[name] if level == "1"]
    assert rises[1] - rises[0] == round(1e6 / OSCILLATORS[name][1])


def test_a_pll_loses_its_lock_with_a_reset_or_without_its_input_and_makes_no_runt(changes):
    lock = [value_at(changes["reset"], ns * 1000, 2) >> 1 for ns in (500, 3000, 3011, 4000, 6500, 7000, 8000, 9000)]
    assert lock == [0, 1, 0, 0, 1, 0, 0, 1]
    edges = [time for (_, old), (time, new) in pairwise(changes["reset"]) if old[-1] != new[-1] and time]
    assert min(after - before for before, after in pairwise(edges)) == CYCLE // 4
    assert not [time for time in edges if 3_030_000 < time < 3_510_000 or 6_800_000 < time < 7_510_000]


def test_data_crosses_between_clocks_whose_edges_coincide(changes):
    for step in range(20, 200):
        assert value_at(changes["crossing"], FIRST_RISE + step * CYCLE, 24) == step * 0x010101


def test_a_clock_gate_passes_whole_pulses(changes):
    rises = [FIRST_RISE + n * CYCLE for n, step in enumerate(STEPS[:250]) if step.we]
    assert pulses(changes["gate"])[: len(rises)] == [(rise, rise + CYCLE // 2) for rise in rises]


def test_a_clock_multiplexer_makes_no_short_pulse(changes):
    times = [time for time, _ in changes["mux"] if 0 < time < LATE]
    assert min(after - before for before, after in pairwise(times)) == CYCLE * 3 // 8
    assert {fall - rise for rise, fall in pulses(changes["mux"][:-200])} == {CYCLE * 3 // 8, CYCLE // 2}


@pytest.mark.parametrize("name", DDRS)
def test_a_ddr_output_sends_both_bits_without_a_glitch(changes, name):
    times = [time for time, _ in changes[name] if time]
    assert len(times) == len(set(times))
    for n in range(3, 250):
        sent = [value_at(changes[name], FIRST_RISE + n * CYCLE + half, 1) for half in (0, CYCLE // 2)]
        assert sent == [STEPS[n - DDRS[name].first].d & 1, STEPS[n - DDRS[name].second].d >> 1 & 1]


@pytest.mark.parametrize("name", RAMS)
def test_a_ram_gives_its_initial_contents_and_what_was_written(changes, name):
    ram = RAMS[name]
    words, width = [*ram.start, *[0] * 16], ram.width // ram.parts
    read, compared = 0, 0
    for n, step in enumerate(STEPS[:250]):
        new, writes = step.d % (1 << ram.width), step.we and ram.writes
        if ram.mode is None:
            read = words[step.ra // ram.parts] >> step.ra % ram.parts * width & (1 << width) - 1
        else:
            read = {"old": words[step.wa], "new": new, "kept": read, "unknown": None}[ram.mode if writes else "old"]
        if writes:
            words[step.wa] = new
        if read is not None:
            assert value_at(changes[name], FIRST_RISE + (n + ram.latency - 1) * CYCLE, width) == read, n
            compared += 1
    assert compared > 50


@pytest.mark.parametrize("name", FIFOS)
def test_a_fifo_holds_its_depth_and_keeps_the_order(changes, name):
    latency, _, depth = FIFOS[name]
    held, most, taken = [], 0, 0
    for n, step in enumerate(STEPS[:250]):
        before, after = (value_at(changes[name], FIRST_RISE + n * CYCLE + at, 11) for at in (-1, 0))
        if step.re and not before & 0x100:
            assert (after if latency else before) & 0x4FF == 0x400 | held.pop(0)
            taken += 1
        if step.we and not before & 0x200:
            held.append(step.d & 0xFF)
        most = max(most, len(held))
    assert (most, taken > 80) == (depth, True)
