"""VHDL in libraries, and with records for ports."""

from pathlib import Path

import pytest

from tlctwin.tb.rtl.design import Design
from tlctwin.tb.rtl.vhdl.libraries import Sources

LAMP = "verify records/board --chip tlc5926 --chips 1 --time 15us"
DRIVEN = "--top lamp --clock sys.clk=10MHz --set picture.bits=0x1200 --set picture_options_shown=1"


def words(run):
    return [sum(bit << n for n, bit in enumerate(chain)) for chain in run.latched("on_off")[0]]


def needs(folder, files, libraries=()):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    given = {folder / path: name for path, name in dict(libraries).items()}
    found = Sources(Design(sources=tuple(folder / name for name in files), libraries=given)).needs("top")
    return [f"{library}:{source.file.relative_to(folder)}" for source, library in found.files]


def test_only_what_the_top_needs_is_taken(tmp_path):
    files = {
        "top.vhd": "library foo; use foo.parts.all; -- use work.spare.all;\nentity top is end;",
        "body.vhd": "architecture a of top is begin u : gate port map (a); v : entity work.leaf(rtl); end;",
        "parts.vhd": "package parts is component gate end component; component spare end component; end;",
        "gate.vhd": "entity gate is end;",
        "leaf.vhd": "entity leaf is end;",
        "spare.vhd": "entity spare is ((( broken",
    }
    assert set(needs(tmp_path, files)) == {
        "foo:parts.vhd",
        "foo:gate.vhd",
        "work:top.vhd",
        "work:leaf.vhd",
        "work:body.vhd",
    }


def test_a_package_with_two_names_is_one_package(tmp_path):
    files = {
        "top.vhd": "use work.pkg.all, work.other.all; entity top is end;",
        "other.vhd": "library foo; use foo.pkg.all; package other is end;",
        "pkg.vhd": "package pkg is end;",
    }
    assert needs(tmp_path, files) == ["foo:pkg.vhd", "foo:other.vhd", "foo:top.vhd"]


def test_a_given_library_decides_between_namesakes(tmp_path):
    files = {"top.vhd": "library a, b; use a.pkg.all, b.pkg.all; entity top is end;"}
    files |= dict.fromkeys(["b/pkg.vhd", "a/pkg.vhd"], "package pkg is end;")
    assert needs(tmp_path, files) == ["a:a/pkg.vhd", "b:b/pkg.vhd", "work:top.vhd"]
    assert needs(tmp_path, files, {"b": "A", "a/pkg.vhd": "b"}) == ["a:b/pkg.vhd", "b:a/pkg.vhd", "work:top.vhd"]


@pytest.mark.system
def test_records_on_the_top_and_an_inferred_library(tlctwin):
    Path("records/board/broken.vhd").write_text("entity broken is port (;")
    options = "--set picture.options.offset=3 --set picture.options.polarity=1 --param gain=2"
    run = tlctwin(f"{LAMP} records/common {DRIVEN} {options}")
    assert (run.status, run.rules(), words(run)) == (0, set(), [0xFFFF - 0x1206, 1])
    assert "The library common is taken to hold sizes.vhd, types.vhd" in run.output
    assert "sys_rst_n is taken for a reset, low" in run.output


@pytest.mark.system
def test_a_given_library_and_named_members(tlctwin):
    library = "--library common=records/common/types.vhd --library common=records/common/sizes.vhd"
    run = tlctwin(f"{LAMP} {library} {DRIVEN} --pin SDI=led.sdi[2],led.sdi[1]")
    assert (run.status, words(run), "taken to hold" in run.output) == (0, [1, 0x1200], False)


@pytest.mark.system
@pytest.mark.parametrize("pins", ["", "--pin LE=pins.le"])
@pytest.mark.full
def test_a_record_in_a_testbench(tlctwin, pins):
    run = tlctwin(f"{LAMP} records/common {pins}")
    assert (run.status, run.rules(), words(run)) == (0, set(), [0x1234, 1])


@pytest.mark.system
@pytest.mark.full
def test_regress_keeps_the_libraries(tlctwin):
    Path("records/board/decoy.vhd").write_text("package sizes is constant WIDTH : natural := 3; end;")
    Path("rig.toml").write_text("""
        chain = {chip = "tlc5926", chips = 1}
        [design]
        sources = "records/board"
        libraries = {common = "records/common"}
        time = "15us"
    """)
    assert tlctwin("regress --rig rig.toml --jobs 1").status == 0


@pytest.mark.system
def test_the_first_of_many_errors_is_shown(tlctwin):
    statements = "".join(f"wrong_{n} <= '1';\n" for n in range(20))
    Path("top.vhd").write_text(f"entity top is end; architecture a of top is begin {statements} end;")
    run = tlctwin("verify top.vhd")
    assert (run.status, 'no declaration for "wrong_0"' in run.output) == (2, True)
