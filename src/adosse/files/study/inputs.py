"""The files that a study names, each read on its own so that one fault does not hide the next."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from adosse.analyses.study import Reading
from adosse.errors import InputError, Problem, Problems, suggest
from adosse.files import layouts
from adosse.files.curves import CurveFile, CurveSettings, read_curves
from adosse.files.mortality import NAMED_TABLES, MortalityFile, known_name, read_file, read_named
from adosse.files.study.assets import check_bonds
from adosse.files.study.layers import Layers
from adosse.files.study.liabilities import structural_lapses
from adosse.files.study.schema import Mortality, names_a_table
from adosse.files.tables.reader import read_table
from adosse.files.tables.source import TableSource
from adosse.files.tables.table import Table
from adosse.files.text import Content

_T = TypeVar("_T")
_S = TypeVar("_S", bound=TableSource)


@dataclass(frozen=True)
class Inputs:
    """None stands for what the study does not name, or what could not be read."""

    curve: CurveFile | None
    bonds: Table | None
    holdings: Table | None
    model_points: Table | None
    mortality: dict[str, MortalityFile] | None
    lapses: Table | None
    swaptions: Reading | None


def _bonds(source: TableSource) -> Table:
    table = read_table(source, layouts.BONDS)
    check_bonds(table)
    return table


def _lapses(source: TableSource) -> Table:
    table = read_table(source, layouts.STRUCTURAL_LAPSES)
    structural_lapses(table)
    return table


def _swaptions(source: TableSource) -> Reading:
    note = "kept with the study; the rate model takes its parameters from [scenarios.rates]"
    return Reading("swaptions", source.file, Content.read(Path(source.file)).sha256, (note,))


class _Reader:
    def __init__(self, layers: Layers, problems: Problems) -> None:
        self._layers, self._problems = layers, problems

    def _located(self, key: str, source: _S) -> _S:
        return source.model_copy(update={"file": self._layers.locate(key, source.file)})

    def read(self, key: str, model: type[_S], read: Callable[[_S], _T]) -> _T | None:
        source = _valid(model.model_validate, self._layers.get(key))
        if source is not None:
            with self._problems.gathered():
                return read(self._located(key, source))
        return None

    def mortality(self) -> dict[str, MortalityFile] | None:
        named = _valid(Mortality.model_validate, self._layers.get("liabilities.mortality"))
        files: dict[str, MortalityFile] = {}
        for sex, source in named or ():
            with self._problems.gathered():
                shared = named is not None and named.male == named.female and "male" in files
                files[sex] = files["male"] if shared else self._mortality_file(sex, source)
        return files if len(files) == 2 else None

    def _mortality_file(self, sex: str, source: TableSource) -> MortalityFile:
        key = "liabilities.mortality"
        key += f".{sex}" if self._layers.get(f"{key}.{sex}") else ""
        if name := known_name(source.file):
            return read_named(name)
        located = self._located(key, source)
        if not Path(source.file).suffix and not Path(located.file).exists():
            remedy = suggest(source.file, NAMED_TABLES)
            message = "this is neither a built-in table nor a file"
            raise InputError(Problem(message, remedy, self._layers.origin(key), key=key, value=source.file))
        return read_file(located)


def _valid(validate: Callable[[Any], _T], given: Any) -> _T | None:
    """A faulty key is reported with the study's other keys, not here."""
    try:
        return None if given is None else validate(given)
    except ValidationError:
        return None


def read_inputs(layers: Layers, problems: Problems) -> Inputs:
    reader = _Reader(layers, problems)
    by_table = names_a_table(layers.get("lapses.structural"))
    return Inputs(
        curve=reader.read("curve", CurveSettings, read_curves),
        bonds=reader.read("assets.bonds", TableSource, _bonds),
        holdings=reader.read("assets.holdings", TableSource, lambda s: read_table(s, layouts.HOLDINGS)),
        model_points=reader.read(
            "liabilities.model_points", TableSource, lambda s: read_table(s, layouts.MODEL_POINTS)
        ),
        mortality=reader.mortality(),
        lapses=reader.read("lapses.structural", TableSource, _lapses) if by_table else None,
        swaptions=reader.read("calibration.swaptions", TableSource, _swaptions),
    )
