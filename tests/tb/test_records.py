import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tlctwin.models.trace import FLOATING, UNKNOWN
from tlctwin.tb.taps.records import Decoder, records_of_dump

WIDTHS = {"A": 1, "B": 40, "C": 2}


def record(time, levels):
    """As Verilog's %u and %z write it: 0, 1, Z and X are 0 to 3."""
    high = sum((level & 1) << n for n, level in enumerate(levels))
    unknown = sum((level >> 1) << n for n, level in enumerate(levels))
    words = [time, time >> 32, high, unknown, high >> 32, unknown >> 32]
    return [word & 0xFFFFFFFF for word in words]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 999), st.integers(0, 600), st.sampled_from([2, 4]))
def test_each_wire_gets_exactly_its_changes_however_the_records_are_cut(seed, cut, states):
    random = np.random.default_rng(seed)
    rates, levels, now = random.choice([0, 0.01, 0.9], 43), np.zeros(43, int), [UNKNOWN] * 43
    records, expected = [], [[] for _ in now]
    for time in range(2**32 - 300, 2**32 + 300):
        levels = np.where(random.random(43) < rates, random.integers(0, states, 43), levels)
        records.append(record(time, levels.tolist()))
        for wire, level in enumerate([0, 1, FLOATING, UNKNOWN][code] for code in levels):
            if level != now[wire]:
                now[wire] = level
                expected[wire].append((time, level))

    decoder, found = Decoder(WIDTHS, WIDTHS), [[] for _ in now]
    for chunk in (records[:cut], records[cut:]):
        trace = decoder.decode(np.array(chunk, np.uint32), 2**33)
        for changes, wave in zip(found, (wave for waves in trace.pins.values() for wave in waves), strict=False):
            changes += zip(wave.times.tolist(), wave.levels.tolist(), strict=True)
    assert found == expected
    assert decoder.levels().tolist() == [min(level, UNKNOWN) for level in now]


def test_a_dump_gives_the_same_records():
    text = b"$var wire 4 ! dumped $end\n#0\n$dumpvars\nb1xz1 !\n$end\nb1001 !\n#5000000000\nb1100 !\n#5000000001\n"
    assert records_of_dump(text, 3, 1).tolist() == [[0, 0, 5, 6], [0, 0, 1, 0], [5000000000 - 2**32, 1, 4, 0]]
    assert records_of_dump(b"", 3, 1).size == 0


def test_a_dump_with_a_gap_gives_none():
    text = b"#10\nb1001 !\n#20\nb1011 !\n#30\nb1111 !\n"
    assert len(records_of_dump(text, 3, 1)) == 3
    for torn in (text[:-1], text[:14], text[:7] + text[22:], text[:14] + text[19:], text[6:]):
        assert records_of_dump(torn, 3, 1) is None
