"""`adosse value`."""

from functools import partial
from typing import Annotated

import typer

import adosse
from adosse.cli.options import Json, NoScr, Out, Overrides, Strict, StudyPath, WorkerCount
from adosse.cli.run import Run


def value(
    study: StudyPath,
    no_scr: NoScr = False,
    also_regime: Annotated[
        str | None,
        typer.Option("--also-regime", metavar="R", help="A second regime, such as 2027, side by side."),
    ] = None,
    out: Out = None,
    overrides: Overrides = None,
    workers: WorkerCount = None,
    as_json: Json = False,
    strict: Strict = False,
) -> None:
    """The Solvency II balance sheet, SCR and ratio."""
    analysis = partial(adosse.value, scr=not no_scr, also_regime=also_regime)
    Run("value", study, out, overrides, workers, as_json, strict).of(analysis)
