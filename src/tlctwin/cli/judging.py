"""How every command that judges begins and ends."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

import click

from tlctwin.models.errors import InputError
from tlctwin.report.console import say

from .options import OUTPUT, Command, stacked
from .stale import claim_outputs

if TYPE_CHECKING:
    from tlctwin.models.result import Result
    from tlctwin.rig import Rig


class Reports(NamedTuple):
    """The files that the user asked for, and the policy for the verdict."""

    json: Path | None = None
    junit: Path | None = None
    html: Path | None = None
    picture: Path | None = None
    strict: bool = False
    waive: tuple[str, ...] = ()

    def prepare(self, rig: Rig, inputs: Iterable[Path | None] = (), outputs: Iterable[Path | None] = ()) -> None:
        """Refuse now what would otherwise fail after the run."""
        inputs = [path for path in inputs if path]
        images = [file for path in inputs if path.is_dir() for file in _images_in(path)]
        claim_outputs([self.json, self.junit, self.html, self.picture, *outputs], [*rig.inputs, *inputs, *images])
        waiving(rig, self.waive)
        if self.picture and self.picture.suffix.lower() not in (".png", ".gif"):
            raise InputError(f"The picture {self.picture} must end in .png or .gif.")
        if self.picture and self.picture.parent.resolve() in {
            path.resolve() for path in inputs if path not in rig.inputs
        }:
            raise InputError(f"The picture {self.picture} would be one of the input frames. Choose another folder.")
        if (self.picture or self.html) and rig.chain.chips and rig.chain.chains:
            rig.layout()

    def finish(
        self,
        result: Result,
        rig: Rig,
        subject: str,
        notes: Sequence[str] = (),
        extra: Mapping[str, Any] | None = None,
        durations: Sequence[float] = (),
    ) -> NoReturn:
        """Print the verdict, write the files, and exit with 0 or 1."""
        from tlctwin.report import terminal

        result = result.judged(strict=self.strict, waivers=waiving(rig, self.waive).waivers)
        terminal.show(result, subject, notes)
        if self.json:
            from tlctwin.report.json import write_json

            write_json(self.json, result, notes, extra)
        if self.junit:
            from tlctwin.report.junit import cases_of, write_junit

            write_junit(self.junit, subject, cases_of(result, subject))
        if self.html:
            from tlctwin.report.html import write_html

            write_html(self.html, result, rig.layout(result.circuit), subject, notes)
        if self.picture:
            from tlctwin.report.picture import write_picture

            write_picture(self.picture, result, rig.layout(result.circuit), durations)
        if written := [str(path) for path in (self.json, self.junit, self.html, self.picture) if path]:
            say((f"Wrote {', '.join(written)}", "dim"))
        raise SystemExit(0 if result.passed else 1)


def waiving(rig: Rig, rules: Iterable[str]) -> Rig:
    """With the rules of `--waive` too. A reason in the rig stays."""
    return rig.override(waivers={rule: "by --waive" for rule in rules if rule not in rig.waivers})


def _images_in(folder: Path) -> Iterable[Path]:
    from tlctwin.display.images import in_folder

    return in_folder(folder)


def _gather(command: Command) -> Command:
    @wraps(command)
    def with_reports(**arguments: Any) -> Any:
        reports = Reports(**{name: arguments.pop(name) for name in Reports._fields})
        return command(reports=reports, **arguments)

    return with_reports


policy_options = stacked(
    click.option("--strict", is_flag=True, help="Fail on warnings too."),
    click.option("--waive", multiple=True, metavar="RULE", help="List this rule's findings, but do not fail on them."),
)

judging_options = stacked(
    click.option("--json", type=OUTPUT, help="Write the result as JSON."),
    click.option("--junit", type=OUTPUT, help="Write the result as JUnit XML."),
    click.option("--html", type=OUTPUT, help="Write a report as one HTML page."),
    click.option("--picture", type=OUTPUT, help="Draw the LEDs' light, as a .png or .gif."),
    policy_options,
    _gather,
)
