import io
from itertools import accumulate, pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.captures.reading import Read, edges, saved
from tlctwin.models.circuit import Circuit, Scan
from tlctwin.models.parts import TLC5926
from tlctwin.models.trace import Trace, Wave
from tlctwin.report.vcd import VcdWriter

CIRCUIT = Circuit(part=TLC5926, chains=2, scan=Scan(rows=3))
WIRES = {"SDI": ["SDI[0]", "SDI[1]"], "CLK": ["CLK"], "ROW": ["ROW[0]", "ROW[1]", "ROW[2]"], "SYNC": ["SYNC"]}


def written(traces):
    file = io.BytesIO()
    writer = VcdWriter(file, CIRCUIT, extra=["SYNC"])
    for trace in traces:
        writer.write(trace)
    return file.getvalue()


def test_the_text():
    pins = {"SDI": [Wave.of([(0, 1)]), Wave.of([(1050, 0)])], "CLK": [Wave.of([(9, 0), (1050, 1)])]}
    header, changes = written([Trace(pins, 2000)]).decode().split("$enddefinitions $end\n")
    assert "$var wire 2 a SDI [1:0] $end\n$var wire 1 b CLK $end\n" in header
    assert changes == "#0\nbx1 a\n#9\n0b\n#1050\nb01 a\n1b\n#2000\n"


steps = st.tuples(
    st.sampled_from([0, 1, 999, 10**13]),
    st.sampled_from([wire for wires in WIRES.values() for wire in wires]),
    st.integers(0, 3),
    st.booleans(),
)


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(st.lists(steps, min_size=1, max_size=30))
def test_reads_back_as_it_was_written(tmp_path_factory, steps):
    gaps, names, levels, cut_here = zip(*steps, strict=True)
    times = list(accumulate([*gaps, 5]))

    def wave(wire, start=0, stop=None):
        return Wave.of((times[i], levels[i]) for i in range(len(steps))[start:stop] if names[i] == wire)

    cuts = [0, *(index for index, cut in enumerate(cut_here) if cut), len(steps)]
    traces = [
        Trace({pin: [wave(wire, start, stop) for wire in wires] for pin, wires in WIRES.items()}, times[stop])
        for start, stop in pairwise(cuts)
    ]
    read = Read(saved(tmp_path_factory.getbasetemp(), written(traces)))
    assert read.end == times[-1]
    for wire in set(names):
        assert read.wires[f"tlctwin.{wire}"] == edges([wave(wire)])
