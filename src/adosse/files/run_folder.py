"""A run's folder, which appears whole or not at all, and replaces nothing but an earlier run."""

import json
import os
import platform
import secrets
import shutil
import zlib
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

from adosse.analyses.provenance import Provenance
from adosse.analyses.result import Result
from adosse.errors import InputError, Problem
from adosse.files.text import Content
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


def _input(item: dict[str, Any], provenance: Provenance, folder: Path) -> dict[str, Any]:
    """A file is looked for from the run's folder first, so that the two can move together."""
    if item["sha256"] is None:
        return item
    path = provenance.places[item["source"]].resolve()
    return item | {
        "path": str(path),
        "from_run": Path(os.path.relpath(path, folder)).as_posix() if path.drive == folder.drive else None,
    }


def _manifest(result: Result, draft: Path, folder: Path) -> dict[str, Any]:
    provenance, files = result.provenance, _files_in(draft)
    versions = {"adosse": __version__, "python": platform.python_version()}
    made = {
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": versions | {name: version(name) for name in _LIBRARIES},
    }
    return {
        "product": "adosse",
        "format": RUN_FORMAT,
        "command": result.summary["command"],
        **(provenance.made or made),
        "study": str(provenance.file),
        "seed": provenance.settings["scenarios"]["seed"],
        "settings": provenance.settings,
        "inputs": [_input(item, provenance, folder) for item in provenance.inputs()],
        "tables": list(result.tables),
        "results": {
            name: Content.read(draft / name).sha256 for name in files if name.endswith((".json", ".parquet"))
        },
        "files": files,
    }


def _draft_of(path: Path) -> Path:
    """A hidden name beside it. Those that killed processes of this machine left there are removed."""
    mark = f"{zlib.crc32(platform.node().encode()):08x}"
    for left in path.parent.glob(f".*.{mark}-*-*.partial"):
        process = left.name.split("-")[-2]
        if process.isdecimal() and not psutil.pid_exists(int(process)):
            shutil.rmtree(left, ignore_errors=True)
    return path.with_name(f".{path.name}.{mark}-{os.getpid()}-{secrets.token_hex(4)}.partial")


def replace_file(file: Path, write: Callable[[Path], None]) -> Path:
    """One of a run's files, whole or not at all."""
    draft = _draft_of(file.resolve().parent)
    draft.mkdir()
    try:
        write(draft / file.name)
        (draft / file.name).replace(file)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return file


def write_run(result: Result, folder: Path, reports: Mapping[str, Callable[[Result, Path], None]]) -> None:
    """`reports` maps the names of further files to what writes them."""
    check_target(folder)
    folder = folder.resolve()
    draft = _draft_of(folder)
    (draft / "tables").mkdir(parents=True)
    try:
        (draft / "summary.json").write_text(to_json(result.summary), encoding="utf-8")
        for name, table in result.tables.items():
            table.to_parquet(draft / "tables" / f"{name}.parquet", index=False)
        for name, write in reports.items():
            write(result, draft / name)
        (draft / MANIFEST).write_text(to_json(_manifest(result, draft, folder)), encoding="utf-8")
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
