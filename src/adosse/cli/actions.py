"""`adosse compare`, `adosse orsa` and `adosse optimise`."""

from functools import partial

import adosse
from adosse.cli.options import Json, NoScr, Out, Overrides, Strict, StudyPath, WorkerCount
from adosse.cli.run import Run


def compare(
    study: StudyPath,
    no_scr: NoScr = False,
    out: Out = None,
    overrides: Overrides = None,
    workers: WorkerCount = None,
    as_json: Json = False,
    strict: Strict = False,
) -> None:
    """What does each management action or sensitivity change?"""
    Run("compare", study, out, overrides, workers, as_json, strict).of(
        partial(adosse.compare, scr=not no_scr)
    )


def orsa(
    study: StudyPath,
    out: Out = None,
    overrides: Overrides = None,
    workers: WorkerCount = None,
    as_json: Json = False,
    strict: Strict = False,
) -> None:
    """Solvency and profit over the business plan."""
    Run("orsa", study, out, overrides, workers, as_json, strict).of(adosse.orsa)


def optimise(
    study: StudyPath,
    out: Out = None,
    overrides: Overrides = None,
    workers: WorkerCount = None,
    as_json: Json = False,
    strict: Strict = False,
) -> None:
    """Which actions hold up best across the plan's scenarios?"""
    Run("optimise", study, out, overrides, workers, as_json, strict).of(adosse.optimise)
