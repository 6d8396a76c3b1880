from itertools import accumulate, pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from tlctwin.captures.glitch import GlitchFilter
from tlctwin.models.trace import Trace, Wave

from .reading import edges


def filtered(changes, width, cuts=()):
    """`cuts` are the indices at which a new chunk begins."""
    times = [time for time, _ in changes] + [changes[-1][0] + 1]
    chunks = [Trace({"LE": [Wave.of(changes[a:b])]}, times[b]) for a, b in pairwise([0, *cuts, len(changes)])]
    glitches = GlitchFilter(width)
    traces = list(glitches.filter(chunks))
    for before, trace in pairwise([Trace({}, 0), *traces]):
        assert all(before.end <= time <= trace.end for time in trace.pins["LE"][0].times)
    assert traces[-1].end == times[-1]
    return edges(trace.pins["LE"][0] for trace in traces), glitches.dropped, glitches.dropped and glitches.first


def test_a_pulse_of_just_the_width_stays():
    changes = [(0, 0), (100, 1), (109, 0), (200, 1), (210, 0)]
    assert filtered(changes, 10) == ([(0, 0), (200, 1), (210, 0)], {"LE": 1}, 100)


def test_a_ringing_edge_counts_from_where_it_settles():
    assert filtered([(0, 0), (100, 1), (102, 0), (104, 1)], 10) == ([(0, 0), (104, 1)], {"LE": 1}, 100)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(
    st.lists(st.tuples(st.integers(0, 8), st.integers(0, 3), st.booleans()), min_size=1, max_size=30), st.integers(1, 9)
)
def test_agrees_with_a_plain_filter_however_the_trace_is_cut(steps, width):
    gaps, levels, cut_here = zip(*steps, strict=True)
    changes = list(zip(accumulate(gaps), levels, strict=True))
    real = edges([Wave.of(changes)])
    lasting = [edge for edge, following in pairwise([*real, (10**6, 0)]) if following[0] - edge[0] >= width]
    whole = filtered(changes, width)
    assert whole[0] == edges([Wave.of(lasting)])
    assert filtered(changes, width, [index for index, cut in enumerate(cut_here) if cut]) == whole
