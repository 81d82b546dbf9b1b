"""A curve asked for on its own, from its file or from a study that names one."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from adosse.errors import InputError
from adosse.files.curves import CurveFile, CurveSettings, read_curves
from adosse.files.study.load import load_study
from adosse.files.validation import explain


def load_curves(path: Path, settings: Mapping[str, Any]) -> tuple[CurveFile, date | None, str | None]:
    """The curves, their date if it is known, and the regime if a study gives one."""
    if path.is_dir() or path.suffix.lower() == ".toml":
        study = load_study(path, {f"curve.{key}": value for key, value in settings.items()})
        reading = next(reading for reading in study.provenance.readings if reading.role == "curve")
        return CurveFile(study.curves, None, reading), study.valuation_date, study.basis.regime.name
    try:
        found = read_curves(CurveSettings.model_validate({**settings, "file": str(path)}))
    except ValidationError as error:
        raise InputError(*explain(error, CurveSettings, lambda key: None)) from None
    return found, found.date, None
