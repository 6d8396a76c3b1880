"""`python -m mutants`: a line for each mutant that is not caught, and a score for each group."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import click

from tlctwin.models.errors import InputError

from .core import Campaign
from .fate import Fate, Verdict
from .forks import try_mutations
from .models import GROUPS
from .suite import RIGS, scenarios

CORE_GOAL, MODELS_GOAL = 0.95, 1.0
_MODEL_TESTS = Path(__file__).parents[1] / "tests" / "models"
_FIRST = ("test_datasheet.py", "test_timing.py")  # they catch most, and soonest


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([*RIGS, *GROUPS]), metavar="[GROUP]...")
@click.option("--count", default=120, show_default=True, type=click.IntRange(1, 10_000), help="Mutants of each rig.")
@click.option("--seed", default=1, show_default=True, type=click.IntRange(0, 2**31 - 1), help="Picks the mutations.")
@click.option("--work", default="build/mutants", show_default=True, type=Path, help="Where netlists and verdicts go.")
def main(names: tuple[str, ...], count: int, seed: int, work: Path) -> None:
    """Mutate the core of each rig, and the models' times, rules and edges; or only the groups named."""
    core: list[Verdict] = []
    models: list[Verdict] = []
    try:
        for name in names or (*RIGS, *GROUPS):
            (core if name in RIGS else models).extend(_run(name, count, seed, work.absolute() / name))
    except InputError as error:
        click.echo(error, err=True)
        sys.exit(2)
    met = [
        _score(title, verdicts) >= goal
        for title, verdicts, goal in (("the core", core, CORE_GOAL), ("the models", models, MODELS_GOAL))
        if verdicts
    ]
    sys.exit(0 if all(met) else 1)


def _run(name: str, count: int, seed: int, folder: Path) -> list[Verdict]:
    verdicts: list[Verdict] = []
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "verdicts.tsv").open("w", buffering=1) as table:

        def tell(verdict: Verdict) -> None:
            verdicts.append(verdict)
            print(*verdict, sep="\t", file=table)
            if verdict.fate in (Fate.SURVIVED, Fate.CRASHED):
                click.echo(f"  {verdict.fate}: {verdict.mutation} {verdict.evidence}")

        if name in RIGS:
            for verdict in Campaign(RIGS[name], scenarios(RIGS[name]), folder).run(count, seed):
                tell(verdict)
        else:
            tests = sorted(_MODEL_TESTS.rglob("test_*.py"), key=lambda path: (path.name not in _FIRST, path))
            try_mutations(GROUPS[name](), map(str, tests), tell)
    _score(name, verdicts)
    return verdicts


def _score(title: str, verdicts: Sequence[Verdict]) -> float:
    fates = Counter(verdict.fate for verdict in verdicts)
    counted = len(verdicts) - fates[Fate.EQUIVALENT]
    score = fates[Fate.CAUGHT] / max(counted, 1)
    others = "".join(f", {fates[fate]} {fate}" for fate in Fate if fate != Fate.CAUGHT and fates[fate])
    click.echo(f"{title}: {fates[Fate.CAUGHT]} of {counted} caught ({score:.1%}){others}")
    return score


main()
