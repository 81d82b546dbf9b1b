"""A study's keys before validation: its file, the files that it extends, and the overrides."""

import copy
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from adosse.analyses.study import Reading
from adosse.errors import InputError, Problem
from adosse.files.text import Content

OVERRIDE = "--set"
# These are replaced whole, since half of one lapse law with half of another is neither.
_WHOLE = ("lapses.structural", "lapses.dynamic", "lapses.expected_rate", "liabilities.mortality")
# Here a name alone stands for { file = name }.
_TABLES = (
    "assets.bonds",
    "assets.holdings",
    "liabilities.model_points",
    "liabilities.mortality",
    "liabilities.mortality.male",
    "liabilities.mortality.female",
    "lapses.structural",
    "calibration.swaptions",
)


def _parse_override(text: str) -> tuple[str, Any]:
    """`KEY=VALUE`, the value being TOML or else plain text."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(
            Problem("this is not KEY=VALUE", "Write, say, scenarios.count=8192.", OVERRIDE, value=text)
        )
    try:
        (parsed,) = tomllib.loads(f"value = {value}").values()
    except ValueError:
        parsed = value.strip()
    return key.strip(), parsed


def parse_overrides(texts: list[str]) -> dict[str, Any]:
    """In the order in which they take effect: a key that comes again counts where it last stands."""
    parsed = [_parse_override(text) for text in texts]
    last = {key: position for position, (key, _) in enumerate(parsed)}
    return dict(item for position, item in enumerate(parsed) if last[item[0]] == position)


def _parse(content: Content) -> dict[str, Any]:
    text = re.sub(r"\r+\n?", "\n", content.decode()[0])
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r" \(at line (\d+), column \d+\)", str(error))
        row = int(found[1]) if found else None
        remedy = "Text takes straight quotes, a number a decimal point, and a path forward slashes."
        line = text.split("\n")[row - 1].strip() if row else None
        raise InputError(
            Problem(f"this is not valid TOML: {error}", remedy, content.name, row, value=line)
        ) from None


class Layers:
    def __init__(self, file: Path, overrides: Mapping[str, Any]) -> None:
        self.file = file
        self.keys: dict[str, Any] = {}
        self.readings: list[Reading] = []
        self._origins: dict[str, str] = {}
        self._add_file(file, ())
        for key, value in overrides.items():
            self._override(key, value)

    def _add_file(self, file: Path, children: tuple[Path, ...]) -> None:
        content = Content.read(file)
        if file.resolve() in children:
            raise InputError(
                Problem("this study extends itself", "Break the circle.", str(file), key="extends")
            )
        keys = _parse(content)
        parent = keys.pop("extends", None)
        if parent is not None:
            if not isinstance(parent, str):
                raise InputError(
                    Problem("this must be a file's name", "", str(file), key="extends", value=str(parent))
                )
            self._add_file(study_file(file.parent / _portable(parent)), (*children, file.resolve()))
        self.readings.append(Reading("study", str(file), content.sha256))
        for name, value in keys.items():
            self._merge(self.keys, name, value, name, str(file))

    def _merge(self, section: dict[str, Any], name: str, value: Any, key: str, origin: str) -> None:
        if isinstance(value, Mapping) and "file" not in value and key in _TABLES and key not in _WHOLE:
            self._expand(section, name)
        replaces = key in _WHOLE or (key in _TABLES and isinstance(value, Mapping) and "file" in value)
        if not isinstance(value, Mapping) or replaces or not isinstance(section.get(name), dict):
            self._origins = {k: v for k, v in self._origins.items() if not k.startswith(f"{key}.")}
            self._origins[key] = origin
            section[name] = {} if isinstance(value, Mapping) else _plain(value)
        if isinstance(value, Mapping):
            for inner, inner_value in value.items():
                self._merge(section[name], str(inner), inner_value, f"{key}.{inner}", origin)

    @staticmethod
    def _expand(section: dict[str, Any], name: str) -> None:
        if isinstance(section.get(name), str):
            section[name] = {"file": section[name]}

    def _override(self, key: str, value: Any) -> None:
        *parents, name = key.split(".")
        section = self.keys
        for depth, parent in enumerate(parents, start=1):
            path = ".".join(parents[:depth])
            if path == "liabilities.mortality" and key.split(".")[depth] in ("male", "female"):
                shared = section.get(parent)
                if shared is not None and not (isinstance(shared, dict) and {"male", "female"} & set(shared)):
                    section[parent] = {"male": shared, "female": copy.deepcopy(shared)}
            elif path in _TABLES:
                self._expand(section, parent)
            section = section.setdefault(parent, {})
            if not isinstance(section, dict):
                raise InputError(
                    Problem(f"{path} has no keys inside it", f"Set {path} itself.", OVERRIDE, key=key)
                )
        self._merge(section, name, value, key, OVERRIDE)

    def get(self, key: str) -> Any:
        value: Any = self.keys
        for name in key.split("."):
            value = value.get(name) if isinstance(value, dict) else None
        return value

    def origin(self, key: str) -> str:
        """The file that set a key, or else the nearest section that holds it."""
        while key and key not in self._origins:
            key = key.rpartition(".")[0]
        return self._origins.get(key, str(self.file))

    def locate(self, key: str, name: str) -> str:
        """A path is relative to the file that gives it. An override's may also be to the current folder."""
        origin, path = self.origin(f"{key}.file"), _portable(name)
        if origin != OVERRIDE:
            return str(Path(origin).parent / path)
        beside = self.file.parent / path
        return str(path if not beside.exists() and path.exists() else beside)


def _plain(value: Any) -> Any:
    return str(value) if isinstance(value, Path) else copy.deepcopy(value)


def _portable(name: str) -> Path:
    return Path(name.replace("\\", "/"))


def study_file(path: Path) -> Path:
    return path / "study.toml" if path.is_dir() else path
