"""`adosse value`."""

from typing import Annotated

import typer

import adosse
from adosse.cli.options import Json, Out, Overrides, Strict, StudyPath, WorkerCount, load
from adosse.cli.streams import FAILURE, console, progress, reporting, warn
from adosse.reports.terminal import plain


def value(
    study: StudyPath,
    no_scr: Annotated[bool, typer.Option("--no-scr", help="The balance sheet alone.")] = False,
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
    from adosse.files.run_folder import check_target, default_folder, to_json
    from adosse.reports.console import failures, show_valuation

    with reporting():
        loaded = load(study, overrides)
        check_target(out or default_folder(loaded.provenance.file, "value"))
        with progress() as report:
            result = adosse.value(
                loaded, scr=not no_scr, also_regime=also_regime, workers=workers, progress=report
            )
        for warning in result.summary["warnings"]:
            if warning not in loaded.warnings:
                warn(warning)
        folder = adosse.save(result, out)
        if as_json:
            typer.echo(to_json(result.summary), nl=False)
        else:
            show_valuation(result, console())
        for failure in failures(result):
            console(stderr=as_json).print(failure)
        console(stderr=as_json).print(plain(f"Report: {folder / 'report.html'}"))
    if strict and not result.passed:
        raise typer.Exit(FAILURE)
