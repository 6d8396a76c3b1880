"""The monitor is held to the models: on the same pins, run in Icarus, it must break the same rules."""

import random
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from tests.models.rules.test_timing import CLOCKS, TABLES, periods
from tests.models.script import Script
from tlctwin import tools
from tlctwin.models.parts import PARTS
from tlctwin.models.trace import Trace
from tlctwin.models.twin import Twin
from tlctwin.proof.monitor import MONITORED, Monitor
from tlctwin.proof.problem import wave_of

DISTINCT = [it for it in TABLES if it[0] == "tlc5926" or it[:2] in (("tlc5941", 5), ("tlc5923", 5), ("tlc5916", 3.3))]
TICK = 4_000
RUNS = 50
# The monitor leaves out what these need of the data, or of the controller's intent. The models must find no more.
WIDER = {"tlc5926": {"clock-during-latch"}}
NOT_COMPARED = {"mode-switch"}
# After one of these the registers hold rubbish, which the two need not follow alike.
SPOILING = {"short-frame", "clock-during-latch", "mode-during-latch", "tw_ed2"}


def legal(part, dice):
    script = Script(part, chips=2, pace=60)
    if part.trim_per_chip:
        script.picture(1).gain([255, 255]).picture(1).light(1100)
        script.switch(special=True).set(OE=0).pulse("CLK", 2).wait(1800).pulse("CLK").set(OE=1).switch(special=False)
        return script.picture(1).set(OE=0).picture(1).wait(100).set(OE=1)
    script.ready().picture(1)
    script.cycle(3) if script.pins.pwm_clock else script.light(100)
    return script.picture(1).dot_correction(1).picture(1)


def spoilt(part, dice):
    """A legal run, in which one or two changes are moved, lost or doubled. Gives the levels of each pin by tick."""
    script = legal(part, dice)
    pins, changes = script.pins, [(time // TICK, pin, level) for time, pin, level in script.changes]
    rare = [n for n, (time, pin, _) in enumerate(changes) if time and pin not in (pins.clock, pins.data)]
    for _ in range(dice.choice((1, 1, 2))):
        number = min(max(dice.choice(rare) + dice.choice((0, 0, -2, -1, 1, 2)), 8), len(changes) - 1)
        time, pin, level = changes[number]
        kind, near = dice.random(), time + dice.choice((-15, -15, 15, 15, -30, 30, 0)) + dice.randint(-5, 5)
        if kind < 0.5:
            changes[number] = near, pin, level
        elif kind < 0.65:
            changes[number] = 0, pin, int(pin in (pins.blank, "DCPRG"))
        else:
            pin = dice.choice([it for it in pins.inputs if it != "DCPRG"])
            changes += [(near, pin, None), (near + dice.choice((1, 3, 4, 5, 6, 15, 30)), pin, None)]
    return script.circuit, by_tick(script, changes, TICK)


def by_tick(script, changes, tick):
    levels = {pin: np.zeros(int(script.now * 1000) // tick + 99, np.uint8) for pin in script.pins.inputs}
    for time, pin, level in sorted(changes, key=lambda change: change[0]):
        levels[pin][time:] = 1 - levels[pin][time] if level is None else level
    return levels


def by_the_monitor(monitor, runs, folder, edit=lambda verilog: verilog):
    """The rules that each run breaks. Every run has an instance of its own."""
    lines = ["module bench;"]
    for number, levels in enumerate(runs):
        rows = np.stack([levels[pin] for pin in monitor.widths], axis=1)
        (folder / f"{number}.txt").write_text("\n".join("".join(map(str, row)) for row in rows.tolist()))
        width = len(monitor.widths)
        ports = ", ".join(f".{pin}(pins[{width - 1 - bit}])" for bit, pin in enumerate(monitor.widths))
        lines += [
            f"if (1) begin : run{number} reg clk = 0; reg [{width - 1}:0] pins, rows[0:{len(rows) - 1}]; integer n;",
            f"tlctwin_monitor monitor (.clk(clk), .enable(1'b1), {ports});",
            f'initial begin $readmemb("{number}.txt", rows); #{number * 10**6};',
            f"for (n = 0; n < {len(rows)}; n = n + 1) begin pins = rows[n]; #1 clk = 1; #1 clk = 0; end end end",
        ]
    (folder / "bench.v").write_text("\n".join([*lines, "endmodule", edit(monitor.verilog())]))
    icarus = tools.require("icarus").program
    subprocess.run([icarus, "-g2005", "-DTLCTWIN_ERRORS", "-obench", "bench.v"], cwd=folder, check=True)
    log = subprocess.check_output([icarus.with_name("vvp"), "bench"], cwd=folder, text=True)
    broken = [set() for _ in runs]
    for rule, number in re.findall(r": (\S+) is broken\s+Time: \d+\s+Scope: bench.run(\d+)", log):
        broken[int(number)].add(rule)
    return broken


def disagreements(part, folder, edit=lambda verilog: verilog, **wiring):
    """Also gives every rule that the models found broken."""
    dice = random.Random(1)
    circuits, levels = zip(*(spoilt(part, dice) for _ in range(RUNS)), strict=True)
    monitor, found, seen = Monitor(replace(circuits[0], **wiring), TICK, strict=True), set(), set()
    for pins, broken in zip(levels, by_the_monitor(monitor, levels, folder, edit), strict=True):
        twin = Twin(monitor.circuit)
        twin.feed(Trace({pin: [wave_of(it, TICK)] for pin, it in pins.items()}, len(pins[part.pins.clock]) * TICK))
        findings = [it for it in twin.result().findings if it.severity != "note" or it.rule == "long-frame"]
        rules = {"long-frame" if it.rule == "stray-clocks" else it.rule for it in findings}.intersection(monitor.rules)
        excused = MONITORED[part.family] if rules & broken & SPOILING else WIDER.get(part.family, set()) - rules
        found |= (rules ^ broken) - NOT_COMPARED - set(excused)
        seen |= rules
    return found, seen


def small(name):
    return replace(PARTS[name], outputs=2)


@pytest.mark.parametrize("part", [small("tlc5923"), small("tlc5940"), PARTS["tlc5916"]], ids=lambda part: part.name)
@pytest.mark.full_except("tlc5923")
def test_the_monitor_agrees_with_the_models_on_spoilt_runs(part, tmp_path):
    found, seen = disagreements(part, tmp_path)
    assert found == set()
    assert seen >= {"short-frame", "long-frame", "lit-before-write"}


@pytest.mark.parametrize("part", [small("tlc5923"), small("tlc5940"), PARTS["tlc5916"]], ids=lambda part: part.name)
@pytest.mark.full
def test_it_agrees_behind_delays_that_are_no_whole_ticks_and_with_skew(part, tmp_path):
    delay = dict(zip(part.pins.inputs, (3_000, 9_500, 3_000, 12_000, 1_000, 6_700), strict=False))
    found, seen = disagreements(part, tmp_path, delay=delay, skew=5_300)
    assert found == set() and len(seen) > 8


def test_a_wrong_monitor_is_caught(tmp_path):
    def lenient(verilog):
        return verilog.replace("picture_clocks > PICTURE_BITS", "picture_clocks > PICTURE_BITS + 1")

    assert disagreements(small("tlc5923"), tmp_path, lenient)[0] == {"long-frame"}


@pytest.mark.parametrize(("chip", "vcc", "table"), DISTINCT, ids=[f"{chip} at {vcc} V" for chip, vcc, _ in DISTINCT])
def test_each_timing_rule_passes_at_the_datasheets_limit_and_trips_below(chip, vcc, table, tmp_path):
    clocks = {rule: (34, periods(pin)) for part, pin, rule in CLOCKS if part == chip}
    runs, rules = [], []
    for name, (limit, write) in (table | clocks).items():
        rules.append(name.split()[0])
        for gap in (limit, limit - 1):
            write(script := Script(chip, vcc=vcc), gap)
            runs.append(by_tick(script, [(time // 1000, *change) for time, *change in script.changes], 1000))
    broken = by_the_monitor(Monitor(script.circuit, 1000), runs, tmp_path)
    verdicts = [(rule, rule in broken[2 * n], rule in broken[2 * n + 1]) for n, rule in enumerate(rules)]
    assert verdicts == [(rule, False, True) for rule in rules]
