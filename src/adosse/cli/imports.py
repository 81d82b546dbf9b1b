"""`adosse import`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

import adosse
from adosse.cli.streams import console, reporting
from adosse.reports.terminal import plain

app = typer.Typer(help="Turn another tool's input into a study.", no_args_is_help=True, rich_markup_mode=None)


@app.command()
def simbel(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="SimBEL's input folder.")],
    target: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the study.")],
    date: Annotated[
        str | None,
        typer.Option("--date", metavar="DATE", help="The valuation date, which SimBEL does not hold."),
    ] = None,
) -> None:
    """From a SimBEL input folder. Lists what it could not carry over."""
    with reporting():
        remarks = adosse.import_simbel(folder, target, valuation_date=date)
        console().print("Not carried over as it was:")
        for remark in remarks:
            console().print(plain(f"- {remark}"))
        console().print(
            plain(f"Wrote {target / 'study.toml'}. Next: adosse check {shlex.quote(str(target))}")
        )
