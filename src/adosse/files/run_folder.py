"""A run's folder, which appears whole or not at all, and replaces nothing but an earlier run."""

import json
import os
import platform
import secrets
import shutil
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from adosse.analyses.result import Result
from adosse.errors import InputError, Problem
from adosse.version import RUN_FORMAT, __version__

MANIFEST = "manifest.json"
_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "pymort")
_CLUTTER = (".DS_Store", "Thumbs.db", "desktop.ini")  # what file browsers leave behind


def to_json(content: Mapping[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def default_folder(study_file: Path, command: str) -> Path:
    """A new name in `runs`, beside the study."""
    stem = f"{study_file.stem}-{command}-{datetime.now():%Y%m%d-%H%M%S}"
    folder, copies = study_file.parent / "runs" / stem, 1
    while folder.exists():
        copies += 1
        folder = folder.with_name(f"{stem}-{copies}")
    return folder


def _files_of_run(folder: Path) -> set[str] | None:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        return {MANIFEST, *manifest["files"]} if manifest["product"] == "adosse" else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir())


def _objection(folder: Path) -> str | None:
    nearest = next(parent for parent in folder.parents if parent.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        return f"cannot be made, since {nearest} is not a folder that you may write to"
    if not folder.exists():
        return None
    if not folder.is_dir():
        return "is a file"
    if Path.cwd().resolve().is_relative_to(folder):
        return "is, or holds, the current folder"
    if not any(folder.iterdir()):
        return None
    ours = _files_of_run(folder)
    if ours is None:
        return "is not an Adosse run, and will not be replaced"
    others = [name for name in _files_in(folder) if name not in ours and Path(name).name not in _CLUTTER]
    return f"holds files that are not the run's own ({', '.join(others[:3])})" if others else None


def check_target(folder: Path) -> None:
    """Refuse a folder that a run may not take."""
    resolved = folder.resolve()
    objection = _objection(resolved) if resolved.parents else "is the root folder"
    if objection:
        raise InputError(Problem(objection, "Name a new or empty folder for the run.", str(folder)))


def _manifest(result: Result, files: list[str]) -> dict[str, Any]:
    provenance = result.study.provenance
    versions = {"adosse": __version__, "python": platform.python_version()}
    return {
        "product": "adosse",
        "format": RUN_FORMAT,
        "command": result.summary["command"],
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": versions | {name: version(name) for name in _LIBRARIES},
        "seed": result.study.market.sampling.seed,
        "settings": provenance.settings,
        "inputs": provenance.inputs(),
        "files": files,
    }


def write_run(result: Result, folder: Path, reports: Mapping[str, Callable[[Result, Path], None]]) -> None:
    """`reports` maps the names of further files to what writes them."""
    check_target(folder)
    folder = folder.resolve()
    draft = folder.with_name(f".{folder.name}.{secrets.token_hex(4)}.partial")
    (draft / "tables").mkdir(parents=True)
    try:
        (draft / "summary.json").write_text(to_json(result.summary), encoding="utf-8")
        for name, table in result.tables.items():
            table.to_parquet(draft / "tables" / f"{name}.parquet", index=False)
        for name, write in reports.items():
            write(result, draft / name)
        (draft / MANIFEST).write_text(to_json(_manifest(result, _files_in(draft))), encoding="utf-8")
        check_target(folder)
        _swap(draft, folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _swap(draft: Path, folder: Path) -> None:
    earlier = draft.with_suffix(".earlier")
    try:
        if folder.exists():
            folder.rename(earlier)
        draft.rename(folder)
    finally:
        if earlier.exists() and not folder.exists():
            earlier.rename(folder)
    shutil.rmtree(earlier, ignore_errors=True)
