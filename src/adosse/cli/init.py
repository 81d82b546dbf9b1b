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
        str,
        typer.Argument(
            metavar="EXAMPLE", help="euro-fund, insurer, jump-risk, lapse-risk, points-pension or swap-book."
        ),
    ],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")],
) -> None:
    """Copy a commented example to start from."""
    with reporting():
        study = adosse.init(example, folder)
        console().print(plain(f"Wrote {study} and its tables. Next: adosse check {shlex.quote(str(folder))}"))
