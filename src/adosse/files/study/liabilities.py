"""The model points and lapse laws of a study, from its tables."""

from datetime import date

import numpy as np

from adosse.arrays import Floats
from adosse.errors import InputError, Problem, Problems
from adosse.files.layouts import CONTRACT_TERMS
from adosse.files.mortality import MortalityFile
from adosse.files.study.schema import Contract
from adosse.files.tables.table import Table
from adosse.liabilities.contracts import ModelPoints
from adosse.liabilities.lapses import StructuralLapses


def death_rates(
    points: Table, mortality: dict[str, MortalityFile], valuation_date: date, horizon: int
) -> Floats:
    """Shape [year, line]. `mortality` holds what the study names for each sex."""
    # A generation is the nearest year end's year less the age.
    year = valuation_date.year - (valuation_date.month <= 6)
    tables = {sex: file.tables.get(sex) or file.tables.get("") for sex, file in mortality.items()}
    tables[""] = tables["male"] if tables["male"] is tables["female"] else None
    sexes, ages, problems = np.array(points.text("sex")), points.number("age"), Problems()
    rates = np.zeros((horizon, len(points)))
    for sex in dict.fromkeys(sexes):
        lines, table = sexes == sex, tables[sex]
        if table is None:
            message = "the mortality table has no rates for this sex" if sex else "mortality differs by sex"
            problems += points.problems(
                lines, "sex", message, "Give each line's sex, and a table for each sex."
            )
            continue
        rates[:, lines] = table.paths(ages[lines], year, horizon)
        silent = lines & np.isnan(rates).any(axis=0)
        if silent.any():
            first = int(np.argmax(silent))
            age = ages[first] + np.argmax(np.isnan(rates[:, first]))
            born = "" if table.first_generation is None else f" for those born in {year - int(ages[first])}"
            message = (
                f"{table.name} has no death rate at age {age:g}{born}, or at another age that is reached"
            )
            remedy = "Add the missing ages, and end the table with a rate of 1 or with 0 survivors."
            problems += points.problems(silent, "age", message, remedy)
    problems.raise_any()
    return rates


def build_model_points(table: Table, contract: Contract, rates: Floats) -> ModelPoints:
    defaults = {name: np.nan if value is None else value for name, value in contract}
    terms = {name: table.number(name, defaults[name]) for name in CONTRACT_TERMS}
    if np.isnan(terms["management_loading"]).any():
        remedy = "Give it in [contract], or for every line in a column of that name."
        raise InputError(
            Problem("no management loading is given", remedy, table.name, key="contract.management_loading")
        )
    if not table.number("reserve").any():
        raise InputError(
            Problem("every reserve is 0", "Check the column.", table.name, column=table.headings["reserve"])
        )
    return ModelPoints(
        ids=table.ids(),
        seniority=table.number("seniority"),
        policies=table.number("policies"),
        reserve=table.number("reserve"),
        guaranteed_rate=table.number("guaranteed_rate"),
        guarantee_term=table.number("guarantee_term"),
        guarantee_net=np.array(table.text("guarantee_net")) == "true",
        profit_share=table.number("profit_share"),
        base_premium=table.number("base_premium", 0.0),
        death_rates=rates,
        **terms,
    )


def structural_lapses(table: Table) -> StructuralLapses:
    seniorities, problems = table.number("seniority"), Problems()
    problems += table.problems(
        table.repeats("seniority"), "seniority", "this seniority comes twice", "Keep one."
    )
    if seniorities.min() > 0:
        first = seniorities == seniorities.min()
        problems += table.problems(first, "seniority", "the first seniority must be 0", "Add a row for 0.")
    problems.raise_any()
    order = np.argsort(seniorities)
    return StructuralLapses(seniorities[order], table.number("rate")[order])
