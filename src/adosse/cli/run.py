"""What every analysis does around its own call: load, compute, save and show."""

import inspect
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import typer

import adosse
from adosse.cli.options import (
    Json,
    Lang,
    Language,
    NoResume,
    Out,
    Overrides,
    Scheduler,
    Strict,
    WorkerCount,
    load,
)
from adosse.cli.streams import FAILURE, console, progress, reporting, warn
from adosse.reports.terminal import plain

_CHECKPOINTS = ".adosse-checkpoints"


@dataclass(frozen=True)
class Run:
    """The options that all analyses share."""

    out: Out = None
    overrides: Overrides = None
    workers: WorkerCount = None
    scheduler: Scheduler = None
    no_resume: NoResume = False
    lang: Lang = Language.EN
    as_json: Json = False
    strict: Strict = False

    def of(
        self,
        command: str,
        *studies: Path,
        after: Callable[["adosse.Result"], str] | None = None,
        **arguments: Any,
    ) -> None:
        """`after` writes anything more once the run is saved, and says what."""
        from adosse.files.run_folder import check_target, default_folder, to_json
        from adosse.reports.console import show

        with reporting():
            loaded = [load(study, self.overrides) for study in studies]
            target = self.out or default_folder(loaded[-1].provenance.file, command)
            check_target(target)
            kept = target.resolve().parent / _CHECKPOINTS / f"{command}-{loaded[-1].provenance.digest()[:16]}"
            if self.no_resume:
                shutil.rmtree(kept, ignore_errors=True)
            with progress() as report:
                options = {
                    "workers": self.workers,
                    "progress": report,
                    "scheduler": self.scheduler,
                    "checkpoints": kept,
                }
                result = getattr(adosse, command)(*loaded, **arguments, **options)
            for warning in result.summary["warnings"]:
                if not any(warning.endswith(said) for study in loaded for said in study.warnings):
                    warn(warning)
            folder, notes = adosse.save(result, self.out, lang=self.lang.value), console(stderr=self.as_json)
            shutil.rmtree(kept, ignore_errors=True)
            with suppress(OSError):
                kept.parent.rmdir()
            if self.as_json:
                typer.echo(to_json(result.summary), nl=False)
            show(result, notes, self.lang.value, tables=not self.as_json)
            if after:
                notes.print(plain(after(result)))
            notes.print(plain(f"Report: {folder / 'report.html'}"))
        if self.strict and not result.passed:
            raise typer.Exit(FAILURE)


def analysis(command: Callable[..., None]) -> Callable[..., None]:
    """A command whose first parameter is a `Run` gets that one's fields as its last options."""

    def with_options(**given: Any) -> None:
        command(Run(**{each.name: given.pop(each.name) for each in fields(Run)}), **given)

    own, shared = (list(inspect.signature(each).parameters.values()) for each in (command, Run))
    signature = inspect.Signature([*own[1:], *shared])
    vars(with_options)["__signature__"] = signature
    with_options.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    with_options.__name__, with_options.__doc__ = command.__name__, command.__doc__
    return with_options
