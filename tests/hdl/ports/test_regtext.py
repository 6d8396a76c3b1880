import re
import subprocess
from pathlib import Path

import pytest

from tlctwin.hdl.options import ControllerSettings, Picture
from tlctwin.hdl.ports.regtext import c_header, markdown_table
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5916, TLC5927

PAGE = (Path(__file__).parents[3] / "docs" / "registers.md").read_text(encoding="utf-8")

PROGRAM = """
#include <stdint.h>
#include <stdio.h>
#include "core.h"
#include "core.h"
static uint32_t words[64] = {[18] = 1, [19] = 0x0800};
#define BASE ((uintptr_t)words)
static void report(const struct tlctwin_fault *fault) { printf("%%u:%%u ", fault->chip, fault->output); }
int main(void) {
%s
    printf("%%u %%x %%u %%u", words[7], words[32 + 8], words[22], words[17]);
}
"""


def header(**options):
    return c_header(ControllerSettings(core=CoreSettings(part=TLC5927, chips=2, **options), bus="axi-lite"))


def test_the_manual_has_the_table():
    assert "| 0x58 | 22 | **SWAP** | | write |" in PAGE
    assert markdown_table() in PAGE
    assert all(field in PAGE for field in ("| chains | 7:0 |", "| rows | 15:8 |", "| apply | 8 |"))


@pytest.mark.system
def test_the_manuals_program_runs_with_the_header(tmp_path):
    core = CoreSettings(part=TLC5927, chips=2, diagnostics=True, led_order=tuple(range(30)))
    picture = Picture(gamma=2.2, colours=3, width=5, brightness=1)
    settings = ControllerSettings(core=core, picture=picture, pixels="bus", bus="axi-lite")
    (tmp_path / "core.h").write_text(c_header(settings))
    (tmp_path / "main.c").write_text(PROGRAM % re.search(r"```c\n(.*?)```", PAGE, re.DOTALL)[1])
    subprocess.run(["cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "main.c"], cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "a.out"], text=True) == "0:11 1:11 128 ff8000 1 1"


def test_the_header_leaves_out_what_was_not_built():
    assert "#define TLCTWIN_TRIM 0x40u" in header(live_trim=True)
    assert "#define TLCTWIN_TRIM " not in header()
    assert "#define TLCTWIN_SPAN 0x80u" in header()
    assert header().endswith("\n")


def test_the_header_gives_the_outputs_of_a_chip_and_the_same_fields_for_any():
    eight = c_header(ControllerSettings(core=CoreSettings(part=TLC5916, chips=2, live_trim=True), bus="axi-lite"))
    assert "#define TLCTWIN_NUM_OUTPUTS 8u" in eight
    assert eight.replace("OUTPUTS 8u", "OUTPUTS 16u").replace("SAMPLES 16u", "SAMPLES 32u") == header(live_trim=True)


def test_the_header_gives_each_fields_shift_and_mask():
    defines = dict(re.findall(r"#define TLCTWIN_(\w+) (\w+)", header(live_trim=True)))
    fields = {name: (defines[f"{name}_SHIFT"], defines[f"{name}_MASK"]) for name in ("CHANNEL_CHIP", "TRIM_APPLY")}
    assert fields == {"CHANNEL_CHIP": ("4", "0xfff0u"), "TRIM_APPLY": ("8", "0x0100u")}
