"""`python -m formal`: prove each rig, and print a line for it."""

import sys
from pathlib import Path

import click

from tlctwin.models.errors import InputError

from .prove import Prover
from .rigs import RIGS


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(RIGS)), metavar="[RIG]...")
@click.option("--work", default="build/formal", show_default=True, type=Path, help="Where the logs and traces go.")
def main(names: tuple[str, ...], work: Path) -> None:
    """Prove the pin rules for these rigs, or for all of them."""
    try:
        verdicts = [_report(name, work / name) for name in names or RIGS]
    except InputError as error:
        click.echo(error, err=True)
        sys.exit(2)
    sys.exit(0 if all(verdicts) else 1)


def _report(name: str, folder: Path) -> bool:
    prover = Prover(RIGS[name], folder)
    proof, witness = prover.prove(), prover.cover()
    verdict = "proved for all time" if proof.holds else f"NOT PROVED ({proof.status})"
    covers = f"{len(witness.reached)} of {len(witness.reached | witness.missed)} covers reached"
    click.echo(f"{name:13} {verdict}, {covers}, {proof.states} states")
    for what, rules in ("failed", proof.failed | witness.broken), ("never applied", witness.missed):
        if rules:
            click.echo(f"  {what}: {', '.join(sorted(rules))}; see {folder}")
    return proof.holds and witness.holds


main()
