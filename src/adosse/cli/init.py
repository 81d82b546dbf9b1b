"""`adosse init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

import adosse
from adosse.cli.streams import console, reporting
from adosse.reports.terminal import plain


def init(
    example: Annotated[
        str, typer.Argument(metavar="EXAMPLE", help="The example's name: euro-fund or insurer.")
    ],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")],
) -> None:
    """Copy a commented example to start from."""
    with reporting():
        study = adosse.init(example, folder)
        console().print(plain(f"Wrote {study} and its tables. Next: adosse value {shlex.quote(str(folder))}"))
