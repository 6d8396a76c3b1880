"""The `tlctwin_verify` fixture. pytest loads this in every project, so it imports the rest only when used."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from tlctwin.models.result import Result


@pytest.fixture
def tlctwin_verify(request: pytest.FixtureRequest) -> Callable[..., Result]:
    """Runs a design as `tlctwin verify` does, fails the test on any error, and returns the Result."""
    folder = request.path.parent

    def run(
        *sources: str | Path,
        rig: str | Path | None = None,
        chip: str | None = None,
        chips: int | None = None,
        chains: int | None = None,
        pins: Mapping[str, str] | None = None,
        sim: str | None = None,
        frames: str | Path | None = None,
        feed: str | None = None,
        includes: Iterable[str | Path] = (),
        file_lists: Iterable[str | Path] = (),
        strict: bool = False,
        waive: Iterable[str] = (),
        check: bool = True,
        **design: Any,
    ) -> Result:
        __tracebackhide__ = True
        from tlctwin.report.terminal import finding_lines
        from tlctwin.rig import Rig
        from tlctwin.verify import verify

        paths = {"sources": sources, "includes": includes}
        for key, value in ("file_lists", file_lists), ("constraints", design.pop("constraints", ())):
            paths[key] = [value] if isinstance(value, str | Path) else value
        loaded = Rig.load(
            rig and folder / rig,
            chain=_given(chip=chip, chips=chips, chains=chains),
            simulation=_given(simulator=sim),
            design=design | _given(**{key: [str(folder / it) for it in value] or None for key, value in paths.items()}),
            feed={} if feed is None else {"function": str(folder / feed)} if feed.endswith(".py") else {"prefix": feed},
            pins=dict(pins or {}),
            waivers=dict.fromkeys([waive] if isinstance(waive, str) else waive, "by the test"),
        )
        verified = verify(loaded, frames=folder / frames if frames else None)
        result = verified.result.judged(strict=strict)
        if check and not result.passed:
            errors = [line for finding in filter(result.fails, result.findings) for line in finding_lines(finding)]
            pytest.fail("\n".join([*errors, *verified.notes]), pytrace=False)
        return result

    return run


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
