"""What a seed picks, with no simulator."""

from functools import cache

import pytest

from tlctwin.models.circuit import Fault
from tlctwin.models.errors import InputError
from tlctwin.models.parts import PARTS
from tlctwin.regress.rigs import BLOCK, SCENARIOS, controller_of, rig_of
from tlctwin.regress.shrink import rig_text, shrink
from tlctwin.rig import Rig
from tlctwin.tb.core.scenario import Diagnose, Inject
from tlctwin.tb.regression.random_steps import KINDS, LAMP_KINDS, draw_steps, scenario_of

NIGHTLY_SEEDS = 100 * len(PARTS)  # as in `make regress`
ONE_A_RIG = [seed for seed in range(NIGHTLY_SEEDS) if seed % BLOCK < len(PARTS)]


@cache
def free(seed):
    return rig_of(seed, Rig())


def scenario(seed, rig, only=None):
    circuit, settings = rig.circuit(), controller_of(rig)
    return scenario_of(seed, circuit, settings, draw_steps(seed, circuit, settings, only))


def test_the_first_seeds_meet_every_chip_and_later_ones_share_their_rigs():
    assert [free(seed).part.name for seed in range(len(PARTS))] == list(PARTS)
    last = 2 + BLOCK - len(PARTS)  # to share the rig of seed 2
    assert free(2) == rig_of(2, Rig()) == free(last) != free(2 + BLOCK)
    assert scenario(2, free(2)) == scenario(2, free(2)) != scenario(last, free(last))


@pytest.mark.parametrize("chip", PARTS)
@pytest.mark.full
def test_the_nightly_seeds_give_each_chip_every_option(chip):
    all_settings = [controller_of(free(seed)) for seed in ONE_A_RIG if free(seed).part.name == chip]
    cores, pictures = [it.core for it in all_settings], [it.picture for it in all_settings]
    for option in "live_trim", "diagnostics", "led_order", "trim", "row_active_low":
        assert {bool(getattr(core, option)) for core in cores} == {False, True}, option
    for option in "watchdog", "diagnose_every", "rewrite_every":
        assert {getattr(core, option) is None for core in cores} == {False, True}, option
    for option in "gamma", "brightness", "white_balance", "dither", "budget":
        assert {bool(getattr(picture, option)) for picture in pictures} == {False, True}, option
    for size in "chips", "chains", "rows":
        assert {getattr(core, size) > 1 for core in cores} == {False, True}, size
    assert min(core.clock_hz for core in cores) < 5e6 and max(core.clock_hz for core in cores) >= 100e6
    assert {it.pixels for it in all_settings} == {"stream", "axis", "axis-video", "bus", "uart"}
    assert {it.bus for it in all_settings} == {None, "wishbone", "axi-lite"}


@pytest.mark.full
def test_the_nightly_seeds_make_every_step_and_keep_the_skew_within_the_margin():
    made, shares = set(), set()
    for seed in ONE_A_RIG:
        rig = free(seed)
        settings = controller_of(rig)
        for n in range(SCENARIOS):
            made |= set(draw_steps(seed + len(PARTS) * n, rig.circuit(), settings).values())
        shares |= {delay / (settings.core.skew or 1) for delay in scenario(seed, rig, ()).skew.values()}
    assert made == {*KINDS, *LAMP_KINDS}
    assert (min(shares), max(shares)) == (0, 1)


def test_what_is_given_is_pinned_even_at_its_default(tmp_path):
    (tmp_path / "rig.toml").write_text('[chain]\nchip = "tlc5941"\n[scan]\nrows = 1\n[picture]\ndither = false\n')
    pinned = Rig.load(tmp_path / "rig.toml", core={"clock": "50MHz"})
    rigs = [rig_of(seed, pinned) for seed in ONE_A_RIG[:20]]
    assert {(it.part.name, it.scan.rows, it.picture.dither, it.core.clock) for it in rigs} == {
        ("tlc5941", 1, False, 50e6)
    }
    assert len({it.chain.chips for it in rigs}) > 2


def test_the_rest_of_a_rig_makes_way_for_what_is_pinned():
    pinned = Rig.load(core={"trim": 200}, faults=[{"kind": "hot", "chip": 2}])
    for seed in range(5):
        rig = rig_of(seed, pinned)
        assert rig.part.family == "tlc5926" and rig.chain.chips > 2 and rig.core.diagnostics
        drawn = scenario(seed, rig)
        assert drawn.circuit.faults == (Fault("hot", chip=2),)
        assert drawn.steps[-1] == Diagnose() and not any(isinstance(step, Inject) for step in drawn.steps)


def test_a_rig_that_does_not_vary_keeps_its_defaults():
    pinned = Rig.load(regress={"vary": False})
    assert rig_of(3, pinned) == pinned


def test_a_rig_is_written_as_it_is_read(tmp_path):
    extras = {"faults": [{"kind": "open", "channel": 3, "start": "2us"}], "waivers": {"th3": 'a "b" \\ é'}}
    for seed in ONE_A_RIG[:30]:
        rig = free(seed).override(**extras, regress={"vary": False, "steps": []})
        (tmp_path / "rig.toml").write_text(rig_text(rig), "utf-8")
        again = Rig.load(tmp_path / "rig.toml")
        assert (again.circuit(), controller_of(again)) == (rig.circuit(), controller_of(rig))
        assert (again.regress, again.waivers) == (rig.regress, rig.waivers)


def test_shrinking_keeps_only_what_the_failure_needs():
    rig = Rig.load(
        chain={"chip": "tlc5926", "chips": 9, "chains": 3},
        scan={"rows": 4},
        core={"depth": 6, "diagnostics": True, "live_trim": True},
        ports={"bus": "wishbone"},
        regress={"steps": [0, 1, 4, 5]},
    )
    small = shrink(rig, lambda it: it.chain.chips >= 2 and bool(it.core.live_trim) and 4 in it.regress.steps)
    keys = [line for line in rig_text(small).splitlines() if " = " in line]
    assert keys == [
        *("format = 1", 'chip = "tlc5926"', "chips = 2", "chains = 1", "depth = 1", "live_trim = true", "steps = [4]")
    ]


def test_moves_is_another_name_for_steps():
    assert Rig.load(regress={"moves": [0, 3]}).regress.chosen == (0, 3)
    assert Rig.load(regress={"steps": []}).regress.chosen == ()
    with pytest.raises(InputError, match="two names for one key"):
        Rig.load(regress={"moves": [0], "steps": [1]})
    with pytest.raises(InputError, match="two names for one key"):
        Rig.load(regress={"moves": [0]}).override(regress={"steps": [1]})


def test_a_miscounted_chain_has_no_list_or_map_that_does_not_fit_it():
    rig = Rig.load(
        chain={"chip": "tlc5926", "chips": 9, "r_ref": list(range(900, 909))},
        core={"diagnostics": True},
        display={"order": "rgb"},
    )
    circuits = [scenario(seed, rig).circuit for seed in range(40)]
    assert min(circuit.chips for circuit in circuits) == 8
    assert all(circuit.fitted.all() for circuit in circuits)
