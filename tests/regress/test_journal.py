import pytest

from tlctwin.models.errors import InputError
from tlctwin.regress import Record
from tlctwin.regress.journal import opened

SETTINGS = {"--seeds": (0, 5), "top.v": "abc"}


def save(out, *records, settings=SETTINGS, resume=False):
    with opened(out, settings, resume) as journal:
        for record in records:
            journal.add(record)
        return journal


def test_the_stored_format(tmp_path):
    (tmp_path / "7").mkdir()
    (tmp_path / "7" / "results.jsonl").write_text(
        '{"format": 1, "settings": {"--seeds": [0, 5], "top.v": "abc"}}\n'
        '{"name": "seed 1", "verdict": "error", "problems": [{"rule": "error", "text": "?", "simulators": []}]}\n'
        '{"name": "seed 1", "seed": 1, "verdict": "pass", "coverage": {"tlc5941": {"light": 2}}, "newer": 0}\n'
    )
    assert save(tmp_path, resume=True).records == {
        "seed 1": Record(name="seed 1", seed=1, coverage={"tlc5941": {"light": 2}})
    }


def test_a_torn_last_line_costs_only_its_own_record(tmp_path):
    file = save(tmp_path, Record(name="a"), Record(name="b")).folder / "results.jsonl"
    file.write_bytes(file.read_bytes()[:-9])
    save(tmp_path, Record(name="c"), resume=True)
    assert list(save(tmp_path, resume=True).records) == ["a", "c"]


def test_code_coverage_merges_over_passes_and_attempts(tmp_path):
    save(
        tmp_path,
        Record(name="a", code={"x": True, "y": False, "z": False}),
        Record(name="b", verdict="fail", code={"z": True}),
    )
    save(tmp_path, Record(name="c", code={"x": False, "y": True}), resume=True)
    assert save(tmp_path, resume=True).code == {"x": True, "y": True, "z": False}


def test_a_new_run_harms_no_other_and_a_resume_finds_its_own(tmp_path):
    save(tmp_path, Record(name="a"))
    assert not save(tmp_path, settings={}).records
    assert list(save(tmp_path, resume=True).records) == ["a"]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace("abc", "abd"), "this has changed: top.v."),
        (lambda text: text.replace('"format":1', '"format":2'), "has format 2"),
        (lambda text: text + "<<<<<<<\n", "line 3 is damaged"),
        (lambda text: "", "line 1 is damaged"),
    ],
)
def test_a_resume_is_refused(tmp_path, damage, message):
    file = save(tmp_path, Record(name="a")).folder / "results.jsonl"
    file.write_text(damage(file.read_text()))
    with pytest.raises(InputError, match=message):
        save(tmp_path, resume=True)


def test_a_run_that_is_absent_or_still_going_cannot_be_resumed(tmp_path):
    with pytest.raises(InputError, match="no run to resume"):
        save(tmp_path, resume=True)
    with opened(tmp_path, SETTINGS, False), pytest.raises(InputError, match="still going"):
        save(tmp_path, resume=True)
