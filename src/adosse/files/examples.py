"""The example studies that ship with Adosse."""

from importlib.resources import files
from pathlib import Path

from adosse.errors import InputError, Problem, suggest

_FOLDER = files("adosse") / "examples"


def copy_example(name: str, folder: Path) -> Path:
    """Copy an example into a folder, overwriting nothing, and return its study file."""
    known = sorted(example.name for example in _FOLDER.iterdir() if (example / "study.toml").is_file())
    if name not in known:
        raise InputError(Problem("no such example", suggest(name, known), value=name))
    sources = [file for file in (_FOLDER / name).iterdir() if file.is_file()]
    taken = sorted(file.name for file in sources if (folder / file.name).exists())
    if taken:
        raise InputError(Problem(f"already holds {', '.join(taken)}", "Name a new folder.", str(folder)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for source in sources:
            with (folder / source.name).open("xb") as copy:
                copy.write(source.read_bytes())
    except OSError as error:
        raise InputError(
            Problem(f"cannot be written ({error.strerror})", "Name another folder.", str(folder))
        ) from None
    return folder / "study.toml"
