"""The analyses whose options are the common ones."""

from collections.abc import Callable
from functools import partial

import adosse
from adosse.cli.options import Json, NoScr, Out, Overrides, Strict, StudyPath, WorkerCount
from adosse.cli.run import Run

QUESTIONS = {
    "calibrate": "Which parameters fit the market, or its history?",
    "orsa": "Solvency and profit over the business plan.",
    "optimise": "Which actions hold up best across the plan's scenarios?",
    "risk": "Real-world VaR and Tail VaR by year.",
    "nested": "The one-year 99.5% loss of own funds.",
    "allocate": "Which asset allocation?",
    "cva": "Exposure and CVA of a derivatives book.",
}


def command(name: str) -> Callable[..., None]:
    def run(
        study: StudyPath,
        out: Out = None,
        overrides: Overrides = None,
        workers: WorkerCount = None,
        as_json: Json = False,
        strict: Strict = False,
    ) -> None:
        Run(name, study, out, overrides, workers, as_json, strict).of(getattr(adosse, name))

    return run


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
