from dataclasses import asdict

from mutants import tables
from tlctwin.models.parts import PARTS, TLC5941


def test_every_limit_of_every_supply_column_is_moved_both_ways():
    names = [mutation.name for mutation in tables.times()]
    for rule in {rule for part in PARTS.values() for rule in part.timing_3v.limits}:
        assert {name[-5:] for name in names if f": {rule} " in name} == {"-1 ns", "+1 ns"}
    assert "tlc5926 at 5.5 V: tsu_d +1 ns" in names


def test_every_analogue_number_is_moved():
    names = [mutation.name for mutation in tables.analog()]
    assert {name.partition(":")[0] for name in names} == set(PARTS)
    for field, value in asdict(TLC5941.analog).items():
        is_number = value is not None and not isinstance(value, bool | str)
        assert any(name.startswith(f"tlc5941: {field}") for name in names) >= is_number, field
    assert {"tlc5941: headroom[1][0] +1%", "tlc5941: thermal_resistance[pwp] +1%"} <= set(names)


def test_the_tolerances_are_moved_whether_they_have_a_name_or_not():
    names = "\n".join(mutation.name for mutation in tables.tolerances())
    assert "_ROW_SPREAD -10%" in names
    assert "totals.step(row) / 5" in names
