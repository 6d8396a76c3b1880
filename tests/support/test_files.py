from pathlib import Path

import pytest

from tlctwin.models.errors import InputError
from tlctwin.support.files import atomic, check_outputs, write_text


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "new" / "out.txt"
    write_text(path, "old")
    with pytest.raises(KeyboardInterrupt), atomic(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_text(tmp_path / "link", "text")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "text"


@pytest.mark.parametrize(
    ("outputs", "says"),
    [
        (["in.vcd"], "overwrite the input"),
        (["folder/../in.vcd"], "overwrite the input"),
        (["missing/../in.vcd"], "overwrite the input"),
        (["soft"], "overwrite the input"),
        (["hard"], "overwrite the input"),
        (["a.json", "folder/../a.json"], "another output"),
        (["folder"], "is a folder"),
        (["in.vcd/a.json"], "is a file, not a folder"),
    ],
)
def test_refused_outputs(tmp_path, monkeypatch, outputs, says):
    monkeypatch.chdir(tmp_path)
    Path("in.vcd").touch()
    Path("folder").mkdir()
    Path("soft").symlink_to("in.vcd")
    Path("hard").hardlink_to("in.vcd")
    with pytest.raises(InputError, match=says):
        check_outputs(map(Path, outputs), [Path("in.vcd"), None])


def test_checking_outputs_writes_nothing(tmp_path):
    check_outputs([tmp_path / "new" / "a.json", None, tmp_path / "b.json"])
    assert not list(tmp_path.iterdir())
