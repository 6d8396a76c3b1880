from tlctwin.hdl.waveform import Burst, Cue, Phase, Repeat, Source, length, together, under


def test_tracks_merge_at_each_edge_and_a_strobe_fires_once():
    burst = Burst(Source.LEVELS, words=16, msb=11)
    light = [Phase(5, Cue.LIT | Cue.SHIFT, burst)]
    latch = [Phase(3), Phase(0, Cue.MODE), Phase(4, Cue.LATCH)]
    assert together(light, latch) == [
        Phase(3, Cue.LIT | Cue.SHIFT, burst),
        Phase(2, Cue.LIT | Cue.LATCH),
        Phase(2, Cue.LATCH),
    ]


def test_a_held_cue_reaches_into_repeats():
    waveform = under(Cue.MODE, [Phase(1), Repeat(3, [Phase(2), Phase(5, Cue.CLOCK)])])
    assert waveform == [Phase(1, Cue.MODE), Repeat(3, [Phase(2, Cue.MODE), Phase(5, Cue.MODE | Cue.CLOCK)])]
    assert length(waveform) == 22
