"""`python -m mutants`: a line for each mutant that is not caught, and a score for each group."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import chdir
from pathlib import Path

import click

from tlctwin.models.errors import InputError

from .core import Campaign
from .equivalent import set_aside
from .forks import try_mutations
from .scenarios import RIGS, scenarios
from .sources import draw, edits
from .status import UNSCORED, GradedMutant, MutantStatus
from .tables import TABLES

SAMPLE_GOAL, TABLE_GOAL = 0.95, 1.0
_SOURCES = {"pixels": "tlctwin.hdl.pixels", "ports": "tlctwin.hdl.ports", "logic": "tlctwin.models"}
_TESTS = {
    "pixels": ["tests/hdl/pixels"],
    "ports": ["tests/hdl/ports"],
    "logic": ["tests/models", "tests/rig", "tests/planning", "tests/test_plan.py"],
    "times": ["tests/models/parts", "tests/models/rules"],
    "analog": ["tests/models/parts", "tests/models/board"],
    "tolerances": ["tests/models/light"],
    "edges": ["tests/models/parts", "tests/models/rules"],
}
_GROUPS = (*RIGS, *_SOURCES, *TABLES)
_SEED = click.IntRange(0, 2**31 - 1)


@click.command()
@click.argument("groups", nargs=-1, type=click.Choice(_GROUPS), metavar="[GROUP]...")
@click.option("--count", default=120, show_default=True, type=click.IntRange(1, 10_000), help="The size of a sample.")
@click.option("--seed", default=1, show_default=True, type=_SEED, help="Picks the sample.")
@click.option(
    "--held-out-from",
    type=(_SEED, click.IntRange(1)),
    multiple=True,
    metavar="SEED COUNT",
    help="Draw no source mutant that is in this other sample.",
)
@click.option("--work", default="build/mutants", show_default=True, type=Path, help="Where netlists and verdicts go.")
def main(groups: tuple[str, ...], count: int, seed: int, held_out_from: list[tuple[int, int]], work: Path) -> None:
    """Mutate the core of each rig, the pixel pipeline, the host ports and the models; or only the groups named."""
    work, met = work.absolute(), []
    try:
        with chdir(Path(__file__).parents[1]):
            for group in groups or _GROUPS:
                verdicts = _verdicts(group, count, seed, held_out_from, work / group)
                statuses = _record(map(set_aside, verdicts), work / group)
                met.append(_score(group, statuses) >= (TABLE_GOAL if group in TABLES else SAMPLE_GOAL))
    except InputError as error:
        click.echo(error, err=True)
        sys.exit(2)
    sys.exit(0 if all(met) else 1)


def _verdicts(group: str, count: int, seed: int, others: list[tuple[int, int]], folder: Path) -> Iterator[GradedMutant]:
    if group in RIGS:
        return Campaign(RIGS[group], scenarios(RIGS[group]), folder).run(count, seed)
    if group in TABLES:
        return try_mutations(list(TABLES[group]()), _TESTS[group])
    population = edits(_SOURCES[group], without=("parts",))  # the datasheets' numbers have groups of their own
    seen = {edit for other, size in others for edit in draw(population, size, other)}
    sample = draw([edit for edit in population if edit not in seen], count, seed)
    click.echo(f"{group}: {len(sample)} of {len(population)} mutants drawn")
    return try_mutations([edit.mutation() for edit in sample], _TESTS[group])


def _record(verdicts: Iterable[GradedMutant], folder: Path) -> Counter[MutantStatus]:
    statuses: Counter[MutantStatus] = Counter()
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "verdicts.tsv").open("w", buffering=1, encoding="utf-8") as table:
        for verdict in verdicts:
            statuses[verdict.status] += 1
            print(*verdict, sep="\t", file=table)
            if verdict.status not in (MutantStatus.CAUGHT, *UNSCORED):
                click.echo(f"  {verdict.status}: {verdict.mutation} {verdict.evidence}")
    return statuses


def _score(group: str, statuses: Counter[MutantStatus]) -> float:
    counted = sum(count for status, count in statuses.items() if status not in UNSCORED)
    score = statuses[MutantStatus.CAUGHT] / max(counted, 1)
    others = "".join(
        f", {statuses[status]} {status}"
        for status in MutantStatus
        if status != MutantStatus.CAUGHT and statuses[status]
    )
    click.echo(f"{group}: {statuses[MutantStatus.CAUGHT]} of {counted} caught ({score:.1%}){others}")
    return score


if __name__ == "__main__":
    main()
