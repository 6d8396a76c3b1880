from pathlib import Path

from docs import rules


def test_the_rule_reference_is_current():
    assert Path(rules.__file__).with_suffix(".md").read_text(encoding="utf-8") == rules.page(), "run `make docs`"
