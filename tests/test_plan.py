import json
import tomllib

import numpy as np
import pytest
from click.testing import CliRunner

from tlctwin import InputError, Rig
from tlctwin.cli import main
from tlctwin.display.measured import read_measured
from tlctwin.plan import plan
from tlctwin.planning.stock import stock_resistor
from tlctwin.sim import sim


def simulated(rig, folder, frames):
    """Every LED at full level."""
    np.save(folder / "full.npy", np.full((frames, rig.circuit().leds), 2**rig.core.depth - 1))
    return sim(rig.override(simulation={"simulator": "icarus"}), folder / "full.npy").result


@pytest.mark.parametrize(
    ("chip", "current", "exact", "stock"),
    [("tlc5941", 0.030, 1302, 1330), ("tlc5923", 0.020, 2480, 2490), ("tlc5926", 0.026, 721.2, 732)],
)
def test_the_resistor_for_a_current(chip, current, exact, stock):
    planned = plan(Rig.load(chain={"chip": chip}), current=current)
    assert planned.exact_r_ref == pytest.approx(exact, abs=0.1)
    assert planned.circuit.resistor == stock
    assert planned.full_current == pytest.approx(current * exact / stock, rel=1e-3)


def test_stock_resistors_at_the_ends_of_a_decade():
    assert [stock_resistor(ohms) for ohms in (976, 977, 1000, 1000.1, 4990)] == [976, 1000, 1000, 1020, 4990]


@pytest.mark.parametrize(("chip", "rows"), [("tlc5941", 1), ("tlc5924", 2), ("tlc5927", 1), ("tlc5916", 1)])
@pytest.mark.full_except("tlc5941")
def test_its_figures_agree_with_simulation(chip, rows, tmp_path):
    rig = Rig.load(
        chain={"chip": chip, "chips": 2}, scan={"rows": rows}, core={"depth": 4, "clock": "10MHz", "trim": 51}
    )
    planned, result = plan(rig), simulated(rig, tmp_path, frames=12)
    assert result.refresh_hz == pytest.approx(planned.refresh_hz)
    period = result.pictures[3]
    assert period.on_time.max() / (period.end - period.start) == pytest.approx(planned.duty, rel=0.01)
    assert period.charge.sum() / (period.end - period.start) == pytest.approx(planned.mean_led_current, rel=0.01)
    assert result.dissipation.max() == pytest.approx(planned.dissipation, rel=0.01)


def test_one_frame_is_enough_for_sim_to_find_the_heat(tmp_path):
    """16 outputs of 30.2 mA at 4.9 V, lit 84% of the time, through 34.5 °C/W in 85 °C air: over 150 °C."""
    rig = Rig.load(
        chain={"chip": "tlc5926", "r_ref": 620},
        supply={"vcc": 5, "v_led": 11.5, "ambient": 85},
        leds={"forward_voltage": 6.6},
        core={"depth": 4, "clock": "20MHz"},
        faults=[{"kind": "open", "channel": 0, "end": "1ns"}],  # so that the diagnostics pause the display
    )
    result = simulated(rig, tmp_path, frames=1)
    assert result.junction.max() == pytest.approx(plan(rig).junction, abs=1)
    assert [(it.rule, it.severity) for it in result.findings if it.fails(True)] == [("over-temperature", "error")]


@pytest.mark.parametrize(("budget", "outputs"), [("1A", 16), ("100mA", 0.1 / 0.05874)])
def test_a_current_budget_may_all_go_to_one_chip(budget, outputs):
    rig = Rig.load(chain={"chips": 8, "r_ref": 665}, supply={"v_led": 7.5}, picture={"current_budget": budget})
    watts = 3.3 * 0.0587 + outputs * 0.05874 * 4.5
    assert plan(rig).junction == pytest.approx(25 + 36.7 * watts, abs=0.5)


def test_a_display_that_the_chips_cannot_drive_is_refused():
    rig = Rig.load(chain={"chip": "tlc5926"}, scan={"rows": 8}, display={"width": 32, "height": 16, "order": "rgb"})
    with pytest.raises(InputError, match="needs 12 chips"):
        plan(rig)


@pytest.mark.parametrize(("rows", "rules"), [(2, []), (4, ["flicker"])])
def test_a_slow_refresh_is_flicker(rows, rules):
    """4096 periods of GSCLK at 1 MHz take 4.1 ms a row."""
    assert [it.rule for it in plan(Rig.load(scan={"rows": rows}, core={"clock": "2MHz"})).findings] == rules


@pytest.mark.parametrize(("diagnostics", "severity"), [(False, "note"), (True, "warning")])
def test_false_shorts_matter_to_diagnostics(diagnostics, severity):
    rig = Rig.load(chain={"chip": "tlc5927"}, supply={"v_led": 5.5}, core={"diagnostics": diagnostics})
    assert [(it.rule, it.severity) for it in plan(rig).findings] == [("false-short", severity)]


@pytest.mark.parametrize("chip", ["tlc5941", "tlc5923"])
@pytest.mark.full
def test_the_twin_shows_the_spread_shrink(chip, tmp_path):
    efficiency = np.random.default_rng(1).uniform(0.7, 1, 32)
    np.savetxt(tmp_path / "measured.txt", 850 * efficiency)
    rig = Rig.load(
        chain={"chip": chip, "chips": 2},
        display={"order": "mono"},
        leds={"efficiency": efficiency.tolist()},
        core={"depth": 3, "clock": "10MHz"},
    )
    calibration = plan(rig, measured=tmp_path / "measured.txt").calibration
    for trim, spread in ((None, calibration.spread_before), (calibration.trim, calibration.spread_after)):
        light = simulated(rig.override(core={"trim": trim}), tmp_path, frames=1).pictures[0].brightness
        assert light.std() / light.mean() == pytest.approx(spread)
    assert calibration.spread_after < 0.01 < 0.08 < calibration.spread_before


def test_each_colour_is_evened_apart_and_a_dead_led_is_left_out(tmp_path):
    np.save(tmp_path / "m.npy", [0, 40, 20] + [10, 30, 20] * 14 + [21, 30, 20])
    trim = plan(Rig.load(chain={"chips": 3}), measured=tmp_path / "m.npy").calibration.trim
    assert (trim[:6], trim[-3:]) == ([63, 47, 63, 63, 63, 63], [30, 63, 63])


def test_a_tlc5926_gets_one_gain_a_chip(tmp_path):
    np.save(tmp_path / "m.npy", [127] * 16 + [64] * 16)
    rig = Rig.load(chain={"chip": "tlc5926", "chips": 2}, display={"order": "mono"})
    assert plan(rig, measured=tmp_path / "m.npy").calibration.trim == [0b11, 0xFF]


@pytest.mark.parametrize(
    "text",
    [
        *("1.5,2,3\n", "lux\r\n1.5\r\n\r\n2\r\n3", "\ufeff1,5;2;3", '"1,5"\n"2"\n"3"', "# bench\n1.5 2\n3e0"),
        *("led,lux\n0,1.5\n1,2\n2,3", "1;1,5\n2;2\n3;3", '1,"1,5"\n2,"2"\n3,"3"'),
    ],
)
def test_measurements_as_people_save_them(text, tmp_path):
    (tmp_path / "m.csv").write_text(text, encoding="utf-8")
    assert read_measured(tmp_path / "m.csv", 3).tolist() == [1.5, 2, 3]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        *(("", "0 numbers"), ("1\n2", "2 numbers"), ("1\n-2\n3", "line 2"), ("0 0 0", "zeros")),
        ("chip,lux\n7,800\n7,800\n8,800", "several columns"),
        ("980\n1,020\n990", "thousands"),
        ("led,lux\n0,\n1,\n2,", "only counts"),
    ],
)
def test_bad_measurements_are_refused(text, words, tmp_path):
    (tmp_path / "m.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_measured(tmp_path / "m.csv", 3)


@pytest.mark.parametrize(
    ("flags", "status"), [("--current 60mA", 0), ("--r-ref 600", 0), ("--r-ref 600 --strict", 1), ("--r-ref 400", 1)]
)
def test_the_command_warns_of_each_limit_passed(flags, status, tmp_path):
    done = CliRunner().invoke(main, ["plan", *flags.split(), "--json", str(tmp_path / "plan.json")])
    assert done.exit_code == status
    rules = [finding["rule"] for finding in json.loads((tmp_path / "plan.json").read_text())["findings"]]
    assert ("current-range" in rules) == ("current-range" in done.output) == ("r-ref" in flags)


def test_the_printed_table_is_toml(tmp_path):
    np.save(tmp_path / "m.npy", np.linspace(1, 2, 64))
    output = CliRunner().invoke(main, ["plan", "--chips", "4", "--measured", str(tmp_path / "m.npy")]).output
    assert len(tomllib.loads(output[output.index("[core]") :])["core"]["trim"]) == 64


@pytest.mark.parametrize("name", ["none.npy", "none.csv"])
def test_missing_measurements_are_bad_input(name, tmp_path):
    with pytest.raises(InputError, match="Cannot read"):
        plan(Rig.load(), measured=tmp_path / name)


def test_a_waived_finding_is_listed_with_its_reason(tmp_path):
    rig = Rig.load(chain={"r_ref": 400}, waivers={"current-range": "Pulsed."})
    assert [found.waiver for found in plan(rig).findings if found.rule == "current-range"] == ["Pulsed."]
    done = CliRunner().invoke(main, ["plan", "--r-ref", "400", "--waive", "current-range"])
    assert done.exit_code == 0 and "by --waive" in done.output
