"""What every analysis does around its own call: load, compute, save and show."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import typer

import adosse
from adosse.cli.options import load
from adosse.cli.streams import FAILURE, console, progress, reporting, warn
from adosse.reports.terminal import plain


@dataclass(frozen=True)
class Run:
    command: str
    study: Path
    out: Path | None
    overrides: list[str] | None
    workers: int | None
    as_json: bool
    strict: bool

    def of(
        self, analysis: Callable[..., "adosse.Result"], after: Callable[["adosse.Result"], str] | None = None
    ) -> None:
        """`after` writes anything more once the run is saved, and says what."""
        from adosse.files.run_folder import check_target, default_folder, to_json
        from adosse.reports.console import failures, show

        with reporting():
            loaded = load(self.study, self.overrides)
            check_target(self.out or default_folder(loaded.provenance.file, self.command))
            with progress() as report:
                result = analysis(loaded, workers=self.workers, progress=report)
            for warning in result.summary["warnings"]:
                if warning not in loaded.warnings:
                    warn(warning)
            folder, notes = adosse.save(result, self.out), console(stderr=self.as_json)
            if self.as_json:
                typer.echo(to_json(result.summary), nl=False)
            else:
                show(result, console())
            for failure in failures(result):
                notes.print(failure)
            if after:
                notes.print(plain(after(result)))
            notes.print(plain(f"Report: {folder / 'report.html'}"))
        if self.strict and not result.passed:
            raise typer.Exit(FAILURE)
