"""`adosse calibrate`."""

import adosse
from adosse.cli.options import Json, Out, Overrides, Strict, StudyPath, WorkerCount
from adosse.cli.run import Run


def calibrate(
    study: StudyPath,
    out: Out = None,
    overrides: Overrides = None,
    workers: WorkerCount = None,
    as_json: Json = False,
    strict: Strict = False,
) -> None:
    """Which parameters fit the market, or its history?"""
    Run("calibrate", study, out, overrides, workers, as_json, strict).of(adosse.calibrate)
