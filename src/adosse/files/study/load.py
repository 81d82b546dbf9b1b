"""Loading a study: all of its problems are listed at once, before any computing."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from adosse.analyses.study import Provenance, Study
from adosse.errors import InputError, Problems
from adosse.files.study import review
from adosse.files.study.build import Builder
from adosse.files.study.inputs import read_inputs
from adosse.files.study.layers import Layers, study_file
from adosse.files.study.schema import StudyFile
from adosse.files.validation import explain
from adosse.projection.fund import Fund

_T = TypeVar("_T")


def load_study(path: Path, overrides: Mapping[str, Any]) -> Study:
    layers, problems, settings = Layers(study_file(path), overrides), Problems(), None
    try:
        settings = StudyFile.model_validate(layers.keys)
    except ValidationError as error:
        problems += explain(error, StudyFile, layers.origin)
    inputs = read_inputs(layers, problems)
    if settings is None:
        raise InputError(*dict.fromkeys(problems))

    def attempt(build: Callable[[], _T]) -> _T | None:
        with problems.gathered():
            return build()
        return None

    builder = Builder(settings, inputs, layers)
    economy, sampling, basis = attempt(builder.economy), attempt(builder.sampling), attempt(builder.basis)
    assets, liabilities = attempt(builder.assets), attempt(builder.liabilities)
    if problems or not (inputs.curve and economy and sampling and basis and assets and liabilities):
        raise InputError(*dict.fromkeys(problems))

    fund, curves = Fund(assets, liabilities, builder.rules()), inputs.curve.curves
    readings = (*layers.readings, *review.readings(inputs))
    warnings = [warning for reading in readings for warning in reading.warnings]
    resolved = settings.model_dump(mode="json")
    resolved["solvency"]["regime"] = basis.regime.name
    return Study(
        name=settings.name or layers.file.stem,
        valuation_date=settings.valuation_date,
        horizon=settings.horizon,
        warnings=(*warnings, *review.warnings(settings, inputs, fund, curves.valuation)),
        curves=curves,
        economy=economy,
        sampling=sampling,
        fund=fund,
        policy=builder.policy(),
        basis=basis,
        provenance=Provenance(layers.file, resolved, readings),
    )
