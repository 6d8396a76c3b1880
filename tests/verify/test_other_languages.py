"""`tlctwin verify` on VHDL and on Amaranth."""

import re
from pathlib import Path

import pytest

from tlctwin.tb.rtl.endings import is_customary_end


def bits(word):
    return [word >> n & 1 for n in range(16)]


@pytest.mark.system
@pytest.mark.parametrize("generic", ["--param invert=true", "--rig rig.toml"])
def test_vhdl_with_a_generic_and_a_closed_loop(tlctwin, generic):
    Path("rig.toml").write_text("[design]\nparameters = {invert = true}")
    line = f"--top STRIP --set pattern=0x8003 --clock clk=10MHz --time 20us {generic}"
    run = tlctwin(f"verify strip --chip tlc5926 {line}")
    assert (run.status, run.rules(), run.report["chains"]) == (0, set(), 2)
    first, second, _ = run.latched("on_off")
    assert first[0] == second[0] == bits(0x7FFC)
    assert second[1] == bits(0x7FFC)  # through chain 0 and back into the design


@pytest.mark.system
def test_a_vhdl_testbench_in_any_file_order_as_windows_saves_it(tlctwin):
    source = Path("strip/strip.vhd")
    source.write_text(f"-- 10 µs — “fast”\n{source.read_text()}", encoding="utf-8-sig", newline="\r\n")
    run = tlctwin("verify strip/a_bench.vhd strip/strip.vhd strip/z_sizes.vhd --chip tlc5926 --chips 1")
    assert (run.status, run.report["duration_ns"]) == (0, 30_000)
    assert run.latched("on_off")[0][0] == bits(0x00FF)
    assert "top is strip_tb" in run.output


@pytest.mark.system
@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ('assert false report "wrong value" severity failure;', "wrong value"),
        ('assert false report "timeout: frame not done" severity failure;', "frame not done"),
        ("loop wait for 0 ns; end loop;", "without progress"),
    ],
)
def test_a_vhdl_testbench_that_breaks_is_no_pass(tlctwin, ending, message):
    bench = Path("strip/a_bench.vhd")
    bench.write_text(re.sub("assert false.*", ending, bench.read_text()))
    run = tlctwin(f"verify strip --chip tlc5926 --chips 1 --timeout {3 if 'loop' in ending else 30}")
    assert run.status == 2
    assert message in run.output


@pytest.mark.system
def test_a_vhdl_component_with_no_source_and_an_undriven_input_are_named(tlctwin):
    Path("top.vhd").write_text("""
        library ieee; use ieee.std_logic_1164.all;
        entity top is port (clk : in std_logic; text : in string(1 to 2); sdi, sck, le, oe : out std_logic); end;
        architecture rtl of top is
          component pll port (i : in std_logic; o : out std_logic); end component;
        begin
          maker : pll port map (clk, sck);
        end;""")
    run = tlctwin("verify top.vhd --chip tlc5926 --chips 1 --time 1us")
    assert (run.status, 'component "pll" is not bound' in run.output) == (1, True)
    assert "no plain vectors: text." in run.output


def test_amaranth_with_a_parameter(tlctwin, folder):
    run = tlctwin("verify counter.py --chip tlc5927 --chips 1 --param first=0x1ff --time 12us")
    assert (run.status, run.latched("on_off")) == (0, [[bits(0x1FF)], [bits(0x200)], [bits(0x201)]])
    assert not list(folder.rglob("__pycache__"))


def test_amaranth_takes_false_for_false(tlctwin):
    run = tlctwin("verify counter.py --chip tlc5927 --chips 1 --param first=false --time 7us")
    assert run.latched("on_off") == [[bits(0)], [bits(1)]]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        pytest.param("verify strip/strip.vhd", 'strip.vhd:5:10: unit "sizes" not found', marks=pytest.mark.system),
        pytest.param("verify strip --top strip --param nothing=1", "generic 'nothing'", marks=pytest.mark.system),
        ("verify counter.py --top Count", "Did you mean 'Counter'?"),
        ("verify counter.py --param last=1", "unexpected keyword argument 'last'. Give each argument with --param"),
        ("verify broken.py", 'broken.py", line 1'),
    ],
)
def test_bad_input_is_refused(tlctwin, line, message):
    Path("broken.py").write_text("1 / 0")
    run = tlctwin(line)
    assert run.status == 2
    assert message in run.output


@pytest.mark.parametrize(
    ("report", "good"),
    [
        *((it, True) for it in ("NONE. End of simulation.", "Done, 0 errors", "Finished (not a real failure)")),
        *((it, False) for it in ("Finished with 10 errors", "Timed out before the end", "Frame didn't complete")),
        *((it, False) for it in ("done never came", "Test FAILED at end", "unexpected end of file", "bad sum")),
    ],
)
def test_only_good_news_ends_a_vhdl_testbench_well(report, good):
    assert is_customary_end(f"bench.vhd:18:5:@30us:(assertion failure): {report}\nghdl:error: assertion failed") == good
