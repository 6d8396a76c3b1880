"""Jobs on our core: a sound one passes, and each check can fail."""

import re
from dataclasses import replace

import pytest

from tlctwin.models.datasheet import PARTS, TLC5926
from tlctwin.regress import jobs
from tlctwin.regress.jobs import FiguresJob, SeedJob
from tlctwin.regress.parcel import Parcel
from tlctwin.rig import Rig
from tlctwin.tb.regression.chart import try_chart
from tlctwin.tb.regression.figures import figures
from tlctwin.tb.regression.trial import Run, Trial, disagreement

SMALL = {"chain": {"chip": "tlc5923", "chips": 2}, "core": {"clock": "10MHz", "depth": 2}}


def seed_job(seed=0, simulators=("icarus",), shrinks=False, **tables):
    rig = Rig.load(**SMALL, regress={"vary": False}).override(**tables)
    return SeedJob(parcel=Parcel.of(rig), seed=seed, simulators=simulators, timeout=60, strict=True, shrinks=shrinks)


def plant(monkeypatch, pattern, replacement):
    sound = jobs._verilog
    monkeypatch.setattr(jobs, "_verilog", lambda settings: re.sub(pattern, replacement, sound(settings), count=1))


def rules(record):
    return [problem.rule for problem in record.problems]


@pytest.mark.parametrize("chip", PARTS)
def test_the_chips_follow_their_datasheets_figures(chip):
    record = FiguresJob(parcel=Parcel.of(Rig()), chip=chip, simulators=("icarus",), timeout=60, strict=True)()
    assert (record.verdict, record.problems) == ("pass", ())


def test_a_figure_that_is_not_followed_is_named():
    chart = figures(TLC5926)
    chart.changes[100]["SDI"] = 0  # the first bit
    failures = try_chart(chart, Run(simulator="icarus", timeout=60)).failures
    assert re.match(r"SDO is 0 at \d+ ns, not 1", failures["Figures 1 and 8, Normal mode"])
    assert failures["all figures"].startswith("Channel 31 is on for 0 ns")


def test_many_moves_pass_on_a_rig_with_everything():
    record = seed_job(
        1,  # its first moves are of eight kinds
        core={"live_trim": True, "diagnostics": True},
        chain={"chips": 1},
        picture={"brightness": 0.9, "white_balance": [0.8]},
        ports={"pixels": "uart", "baud": 2_400_000, "bus": "axi-lite"},
        regress={"moves": list(range(9))},
    )()
    assert (record.verdict, record.problems) == ("pass", ())
    assert all(record.coverage["tlc5923"][point] for point in ("status", "trim-while-running"))


def test_the_first_frame_after_a_reset_is_judged_though_the_next_follows_at_once():
    tables = {"core": {"diagnostics": True, "depth": 7}, "picture": {"brightness": 0.9}, "chain": {"chips": 1}}
    assert seed_job(1, **tables, regress={"moves": [0, 3]})().problems == ()


def test_a_planted_bug_fails_and_is_shrunk(monkeypatch):
    plant(monkeypatch, r"\.sin\(sin\)(?s:(.*?))endmodule", r".sin()\1assign sin = 0;\nendmodule")
    record = seed_job(shrinks=True, core={"live_trim": True}, scan={"rows": 2})()
    assert (record.verdict, rules(record)) == ("fail", ["frame-mismatch"])
    assert all(line in record.shrunk for line in ("chips = 1", "depth = 1", "moves = []"))
    assert "live_trim" not in record.shrunk and "rows" not in record.shrunk


def test_a_register_that_reads_wrongly_fails(monkeypatch):
    plant(
        monkeypatch,
        r"\.wb_dat_r\(wb_dat_r\)",
        ".wb_dat_r({wb_dat_r[31:13], wb_dat_r[11], wb_dat_r[12], wb_dat_r[10:0]})",
    )
    record = seed_job(1, ports={"bus": "wishbone"}, regress={"moves": [1]})()
    assert [problem.text for problem in record.problems] == ["PART reads 0xf23, not 0x1723."]


def test_a_design_that_differs_between_the_simulators_fails(monkeypatch):
    verilator, icarus = "reg late = 1; always @(posedge clk) late <= early;", "wire late = early;"
    late = f"wire early;\n`ifdef VERILATOR\n{verilator}\n`else\n{icarus}\n`endif\n"
    plant(monkeypatch, r"(?s)(tlctwin_logic inner.*?)\.blank\(blank\)", rf"{late}assign blank = late; \1.blank(early)")
    record = seed_job(simulators=("icarus", "verilator"))()
    assert (record.verdict, rules(record)[-1]) == ("fail", "disagreement")
    assert all("verilator" in problem.simulators for problem in record.problems)


def test_a_missing_fact_is_a_disagreement_too():
    one, other = Trial([], facts={"latch": [1, 2]}), Trial([], facts={"latch": [1]})
    assert disagreement({"a": one, "b": one}) is None
    assert disagreement({"a": other, "b": one}) == "The simulators differ at latch 1.\na: none\nb: 2"


def test_a_design_that_does_not_compile_has_no_verdict(monkeypatch):
    plant(monkeypatch, "endmodule", "nonsense endmodule")
    record = seed_job()()
    assert record.verdict == "error" and "could not compile" in record.problems[0].text


def test_a_worker_with_other_sources_gives_no_verdict():
    job = seed_job()
    record = replace(job, parcel=replace(job.parcel, version="older"))()
    assert record.verdict == "error" and "other tlctwin sources" in record.problems[0].text
