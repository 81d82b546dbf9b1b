"""`adosse scenarios`."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import adosse
from adosse.cli.options import Json, Out, Overrides, Strict, StudyPath, WorkerCount
from adosse.cli.run import Run
from adosse.cli.streams import reporting


class Layout(StrEnum):
    LONG = "long"
    WIDE = "wide"


def scenarios(
    study: StudyPath,
    export: Annotated[
        Path | None,
        typer.Option("--export", metavar="FILE", help="A new .csv or .parquet file for the scenarios."),
    ] = None,
    layout: Annotated[
        Layout, typer.Option("--layout", help="A row for each scenario and year or, if wide, and variable.")
    ] = Layout.LONG,
    reduce_to: Annotated[
        int | None,
        typer.Option("--reduce", metavar="N", help="Keep N quantile-averaged paths, and show their error."),
    ] = None,
    out: Out = None,
    overrides: Overrides = None,
    workers: WorkerCount = None,
    as_json: Json = False,
    strict: Strict = False,
) -> None:
    """Generate, validate and export scenarios."""
    from adosse.files.scenario_files import check_export

    def write(result: "adosse.Result") -> str:
        assert export
        adosse.export_scenarios(result, export, "wide" if layout is Layout.WIDE else "long")
        return f"Scenarios: {export}"

    if export:
        with reporting():
            check_export(export)
    run = Run("scenarios", study, out, overrides, workers, as_json, strict)
    run.of(partial(adosse.scenarios, reduce_to=reduce_to), write if export else None)
