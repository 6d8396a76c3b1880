"""The worst corner, against figures worked out by hand, and against the findings at the ends of each window."""

import json
import re

import pytest
from click.testing import CliRunner

from tests.report.test_html import browse
from tests.shell import EXAMPLES
from tlctwin import Rig
from tlctwin.cli import main
from tlctwin.plan import plan

HIGH, LOW = 1.06**2 / 0.99, 0.94**2 / 1.01  # ±6% between chips, ±6% between channels, and a resistor of 1%
AMPERES = 15 * 1.26 * 127 / 128 / 750


def lamp(supply=(9, 16), resistor=0, chip="tlc5927", unused=12, **supplies):
    return Rig.load(
        chain={"chip": chip, "r_ref": 750},
        supply={"vcc": 5, "v_led_range": supply, "ambient": 85, "ambient_range": (-40, 85), **supplies},
        leds={"forward_voltage": 2.1, "forward_spread": 0.1, "tempco": "-2mV/C", "in_series": 3, "resistor": resistor},
        display={"order": "mono", "unused": list(range(unused))},
        core={"diagnostics": True},
    )


def rules(rig):
    return {finding.rule for finding in plan(rig).findings}


def test_the_figures_of_a_lamp():
    """An LED has 2.33 V at most, when cold, and 1.88 V at least, when hot."""
    planned = plan(lamp(resistor=33))
    worst, most = planned.worst, AMPERES * HIGH
    ((_, _, _, window),), (load,) = worst.supplies, worst.loads
    assert (load.least_current, load.most_current) == pytest.approx((AMPERES * LOW, most))
    assert window.least == pytest.approx(3 * 2.33 + most * 33 * 1.01 + 0.6)
    assert window.most_for_shorts == pytest.approx(3 * 1.88 + AMPERES * LOW * 33 * 0.99 + 2.3)
    assert load.window.most == pytest.approx((9 - 3 * 2.33 - 0.6) / most / 1.01)
    watts = 5 * 0.017 + 4 * planned.duty * most * (16 - 3 * 1.88 - most * 33 * 0.99)
    assert worst.junction == pytest.approx(85 + 34.5 * watts)


def test_the_findings_begin_where_the_window_ends():
    window = plan(lamp(unused=8)).worst.supplies[0].window
    assert window.limit == "heat"
    for rule, end, step in (
        ("headroom", window.least, -1),
        ("over-temperature", window.most, 1),
        ("false-short", window.most_for_shorts, 1),
    ):
        assert rule not in rules(lamp([end - step * 1e-3] * 2, unused=8))
        assert rule in rules(lamp([end + step * 1e-3] * 2, unused=8))


def test_the_resistor_that_it_names_keeps_the_chip_cool_and_its_short_detection_honest():
    supply = (11.95, 12.05)
    tight = {"unused": 0, "ambient_range": (85, 85)}
    rig = lamp(supply, **tight).override(leds={"forward_spread": 0, "in_series": 4, "forward_voltage": 2.3})
    assert rules(rig) == {"over-temperature", "false-short"}
    worst = plan(rig).worst
    (load,) = worst.loads
    fitted = plan(rig.override(leds={"resistor": load.resistor}))
    assert (load.resistor, list(fitted.findings)) == (
        75,
        [],
    )  # the headroom allows 92 Ω, but one shorted LED shows only up to 77 Ω
    assert fitted.worst.junction == pytest.approx(worst.junction_with_resistors)
    assert [it.detected for it in fitted.worst.detections] == ["yes"] * 5
    for rule, least in ("over-temperature", load.window.least_for_heat), ("false-short", load.window.least_for_shorts):
        assert rule not in rules(rig.override(leds={"resistor": least + 0.01}))
        assert rule in rules(rig.override(leds={"resistor": least - 0.01}))


@pytest.mark.parametrize(
    ("rig", "answers"),
    [
        (lamp(), "yes no no"),  # a healthy LED reads as shorted
        (lamp((7.6, 7.9)), "yes yes maybe"),
        (lamp((7.6, 7.9), chip="tlc5926"), "yes no no"),
        (lamp((7, 7.9)), "no yes maybe"),
    ],
)
def test_which_faults_can_be_detected(rig, answers):
    assert [it.detected for it in plan(rig).worst.detections[:3]] == answers.split()


@pytest.mark.parametrize(("chain", "severity"), [({}, "warning"), ({"tolerance": "1%"}, "error")])
def test_the_default_tolerances_alone_give_no_error(chain, severity):
    planned = plan(Rig.load(chain={"r_ref": 400, **chain}))
    assert planned.junction < 150 < planned.worst.junction
    assert [it.severity for it in planned.findings if it.rule == "over-temperature"] == [severity]


def test_a_tlc5924s_supply_is_bounded_by_vup():
    rig = Rig.load(chain={"chip": "tlc5924"}, supply={"v_up": 4}, leds={"forward_voltage": 2})
    assert plan(rig).worst.supplies[0].window[1:3] == (6, "VUP")


def planned_panel(folder):
    flags = ["--rig", EXAMPLES / "rgb_scan/rig.toml", "--json", folder / "plan.json", "--html", folder / "plan.html"]
    done = CliRunner().invoke(main, ["plan", *map(str, flags)])
    assert done.exit_code == 0, done.output
    return done.output


def test_each_colour_is_answered_for(tmp_path):
    output = planned_panel(tmp_path)
    fields = json.loads((tmp_path / "plan.json").read_text())
    currents = {it["name"]: it["current_ma"] for it in fields["worst_case"]["outputs"]}
    assert currents == pytest.approx({"red": 30.25, "green": 20.61, "blue": 15.63}, abs=0.01)
    assert [it["colours"] for it in fields["worst_case"]["supplies"]] == [["red"], ["green", "blue"]]
    assert fields["chips_needed"] == 4 and re.search(r"green and blue: 4 V for the headroom", output)


PROBE = """<script>
const within = (figure) => {
  const area = figure.querySelector("polygon.safe");
  return [...figure.querySelector("polyline").points].every((point) => area.isPointInFill(point));
};
const seen = {
  within: [...document.querySelectorAll(".plots figure")].map(within),
  pixel: document.querySelector(".wiring").rows[1 + 4].cells[1 + 8].innerText,
  overflow: document.documentElement.scrollWidth > innerWidth,
};
document.body.replaceChildren(Object.assign(document.createElement("samp"), {textContent: JSON.stringify(seen)}));
</script>"""


@pytest.mark.system
def test_the_page_draws_the_rig_in_its_safe_area_and_the_output_of_each_pixel(tmp_path):
    planned_panel(tmp_path)
    page = tmp_path / "plan.html"
    page.write_text(page.read_text("utf-8") + PROBE, "utf-8")
    assert browse(page, tmp_path / "profile") == {
        "within": [True, True],
        "pixel": "0:1.8\n1:1.8\n2:1.8",
        "overflow": False,
    }
