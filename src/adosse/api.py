"""The public functions. Each imports what it needs when called, so that the command starts quickly."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from adosse.errors import InputError, Problem

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from datetime import date
    from os import PathLike

    from adosse.analyses.result import Result
    from adosse.analyses.study import Study
    from adosse.market.curve import Curve
    from adosse.projection.workers import Workers


def init(example: str, folder: str | PathLike[str]) -> Path:
    """Copy an example, such as "euro-fund", into `folder`, and return the path of its study file."""
    from adosse.files.examples import copy_example

    return copy_example(example, Path(folder))


def load(study: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a study file, or the `study.toml` of a folder.

    `overrides` maps dotted keys to values, as in `{"scenarios.count": 8192}`. An `InputError` lists every
    problem that was found.
    """
    from adosse.files.study.load import load_study

    return load_study(Path(study), overrides or {})


def _workers(study: Study, count: int | None, progress: Callable[[str, int, int], None] | None) -> Workers:
    from adosse.analyses.study import Study
    from adosse.projection.workers import Workers

    if not isinstance(study, Study):
        raise TypeError("an analysis takes a study: call adosse.load() on the file first")
    if count is not None and count < 1:
        raise InputError(Problem("there must be at least one worker", key="workers", value=str(count)))
    return Workers(count, progress)


def value(
    study: Study,
    *,
    scr: bool = True,
    also_regime: str | None = None,
    workers: int | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Result:
    """The Solvency II balance sheet and, unless `scr` is false, the SCR and the ratio.

    `also_regime` names a second regime, or its file, whose result goes beside the study's own.
    `workers` is the number of cores, all of them by default; it never changes a figure. `progress` is
    called with the name of a stage, the tasks that are done and the tasks in all.
    """
    from adosse.analyses.valuation.value import value
    from adosse.files.regime import load_regime

    cores = _workers(study, workers, progress)
    also = None
    if also_regime is not None:
        also, readings = load_regime(str(also_regime))
        study = replace(
            study, provenance=replace(study.provenance, readings=study.provenance.readings + readings)
        )
    return value(study, cores, scr, also)


def calibrate(
    study: Study, *, workers: int | None = None, progress: Callable[[str, int, int], None] | None = None
) -> Result:
    """The parameters that fit the quotes and the history of the study's `[calibration]`, for each variant."""
    from adosse.analyses.calibration import calibrate

    return calibrate(study, _workers(study, workers, progress))


def scenarios(
    study: Study,
    *,
    reduce_to: int | None = None,
    workers: int | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Result:
    """The study's scenarios, in the table `scenarios`, with their validation.

    `reduce_to` keeps only that many quantile-averaged paths, and measures what they get wrong.
    """
    from adosse.analyses.scenarios.generate import generate

    return generate(study, _workers(study, workers, progress), reduce_to)


def compare(
    study: Study,
    *,
    scr: bool = True,
    workers: int | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Result:
    """The study under each of its strategies and each cell of its grids, all on the same draws."""
    from adosse.analyses.comparison import compare

    return compare(study, _workers(study, workers, progress), scr)


def orsa(
    study: Study, *, workers: int | None = None, progress: Callable[[str, int, int], None] | None = None
) -> Result:
    """Solvency and profit at each year end of each business plan, and the reverse stress tests."""
    from adosse.analyses.orsa.assess import orsa

    return orsa(study, _workers(study, workers, progress))


def optimise(
    study: Study, *, workers: int | None = None, progress: Callable[[str, int, int], None] | None = None
) -> Result:
    """The values of `[optimise.parameters]` that hold up best over the business plans."""
    from adosse.analyses.orsa.optimise import optimise

    return optimise(study, _workers(study, workers, progress))


def risk(
    study: Study, *, workers: int | None = None, progress: Callable[[str, int, int], None] | None = None
) -> Result:
    """The real-world VaR and Tail VaR of each year's result and capital need."""
    from adosse.analyses.risk.measure import risk

    return risk(study, _workers(study, workers, progress))


def nested(
    study: Study, *, workers: int | None = None, progress: Callable[[str, int, int], None] | None = None
) -> Result:
    """The one-year loss of own funds at 99.5%, by least squares or by full nested simulation."""
    from adosse.analyses.nested.capital import nested

    return nested(study, _workers(study, workers, progress))


def cva(
    study: Study, *, workers: int | None = None, progress: Callable[[str, int, int], None] | None = None
) -> Result:
    """The exposure and CVA of the derivatives book in the study's `[cva]`."""
    from adosse.analyses.cva.assess import cva

    return cva(study, _workers(study, workers, progress))


def allocate(
    study: Study, *, workers: int | None = None, progress: Callable[[str, int, int], None] | None = None
) -> Result:
    """The allocations of the study's `[allocate]` on shared draws, their efficient front and its stresses."""
    from adosse.analyses.allocation.assess import allocate

    return allocate(study, _workers(study, workers, progress))


def export_scenarios(
    result: Result, file: str | PathLike[str], layout: Literal["long", "wide"] = "long"
) -> None:
    """Write what `scenarios` gave to a new CSV or Parquet file.

    It has a row for each scenario and year or, if wide, for each scenario and variable.
    """
    from adosse.files.scenario_files import write_scenarios

    if result.summary["command"] != "scenarios":
        raise TypeError("export_scenarios() takes the result of adosse.scenarios()")
    if layout not in ("long", "wide"):
        raise InputError(Problem("unknown layout", "Use long or wide.", value=str(layout)))
    write_scenarios(result.tables["scenarios"], Path(file), layout)


def save(result: Result, folder: str | PathLike[str] | None = None) -> Path:
    """Write a result's run folder, by default a new one in `runs` beside the study, and return its path."""
    from adosse.files.run_folder import default_folder, write_run
    from adosse.reports.html import write_report
    from adosse.reports.workbook import write_workbook

    command = result.summary["command"]
    target = default_folder(result.study.provenance.file, command) if folder is None else Path(folder)
    write_run(result, target, {"results.xlsx": write_workbook, "report.html": write_report})
    return target


def curve(
    file: str | PathLike[str],
    *,
    shock: Literal["up", "down"] | None = None,
    regime: str | None = None,
    **settings: Any,
) -> Curve:
    """The risk-free curve of EIOPA's workbook or zip, of a table of quotes, or of a study.

    `settings` are the keys of a study's `[curve]`, such as `country`, `ufr` and `volatility_adjustment`.
    `regime` sets the extrapolation and any `shock`: by default it is the study's, or the one in force.
    """
    import logging

    from adosse.files.study.curve import load_curves
    from adosse.solvency.interest import shocked_curve

    if shock not in (None, "up", "down"):
        raise InputError(Problem("unknown shock", "Use up or down.", value=str(shock)))
    curves, chosen, warnings = load_curves(Path(file), settings, None if regime is None else str(regime))
    for warning in warnings:
        logging.getLogger("adosse").warning(warning)
    return curves.valuation if shock is None else shocked_curve(curves, chosen, shock)


def import_simbel(
    folder: str | PathLike[str], target: str | PathLike[str], *, valuation_date: date | str | None = None
) -> list[str]:
    """Write a study in `target` from a SimBEL input folder, and list what was not carried over as it was."""
    from adosse.files.simbel.convert import convert

    return convert(Path(folder), Path(target), valuation_date)
