"""Which mortality table each line follows."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from adosse.arrays import Floats, Ints, Texts
from adosse.errors import Problems
from adosse.files.mortality import read_named
from adosse.files.study.inputs import BySex, Inputs
from adosse.files.study.names import mapped, numbers_of
from adosse.files.tables.table import Table
from adosse.liabilities.mortality import Lives, MortalityTable

_SEXES = ("male", "female", "")
_SECTION = "liabilities.mortality_tables"


def legal_annuity_tables() -> BySex:
    return {"male": read_named("TGH05"), "female": read_named("TGF05")}


def _table_for(files: BySex | None, sex: str) -> MortalityTable | None:
    if files is None:
        return None
    if sex:
        return files[sex].tables.get(sex) or files[sex].tables.get("")
    male = _table_for(files, "male")
    return male if male is _table_for(files, "female") else None


@dataclass(frozen=True, eq=False)
class People:
    """The lives of some lines of one table. `prefix` starts the names of their columns."""

    table: Table
    lines: Ints
    ages: Floats
    sexes: Texts
    named: Ints  # each one's place among the study's named tables, or -1
    years: Floats  # for which death rates are needed
    prefix: str = ""

    @classmethod
    def of(
        cls, table: Table, inputs: Inputs, ages: Floats, years: Floats, problems: Problems, prefix: str = ""
    ) -> "People":
        names = [key.removeprefix(f"{_SECTION}.") for key in inputs.mortality if key.startswith(_SECTION)]
        named = numbers_of(table, f"{prefix}mortality_table", names, _SECTION, problems)
        return cls(table, np.arange(len(table)), ages, table.text(f"{prefix}sex"), named, years, prefix)

    def refuse(self, faulty: np.ndarray, column: str, message: str, remedy: str, problems: Problems) -> None:
        lines = np.isin(np.arange(len(self.table)), self.lines[faulty])
        problems += self.table.problems(lines, self.prefix + column, message, remedy)


def build_lives(
    everyone: list[People], default: BySex | None, inputs: Inputs, today: date, horizon: int
) -> Lives:
    # A generation is the nearest year end's year less the age.
    year, problems = today.year - (today.month <= 6), Problems()
    choices = [default, *(files for key, files in inputs.mortality.items() if key.startswith(_SECTION))]
    tables = [_table_for(files, sex) for files in choices for sex in _SEXES]
    numbers = [
        len(_SEXES) * (people.named + 1) + mapped(people.sexes, _SEXES.index, np.int64) for people in everyone
    ]
    for people, number in zip(everyone, numbers, strict=True):
        lacking = np.array([table is None for table in tables])[number]
        unnamed = (people.named < 0) & (default is None)
        people.refuse(
            unnamed,
            "mortality_table",
            "this line has no mortality table",
            "Give liabilities.mortality.",
            problems,
        )
        remedy = "Give each line's sex, and a table for each sex."
        people.refuse(
            lacking & ~unnamed,
            "sex",
            "mortality differs by sex, and has no rates for this one",
            remedy,
            problems,
        )
    problems.raise_any()
    used, number = np.unique(np.concatenate(numbers), return_inverse=True)
    found = [table for place in used.tolist() if (table := tables[place])]
    lives = Lives.of(found, number, np.concatenate([people.ages for people in everyone]), year, horizon)
    silent = np.isnan(lives.paths)
    known = np.where(silent.any(axis=1), silent.argmax(axis=1), horizon)
    known = np.minimum(known[lives.younger], known[lives.older])
    for people, start in zip(everyone, np.cumsum([0, *map(len, numbers)]).tolist(), strict=False):
        short = known[start : start + len(people.ages)] < np.minimum(people.years, horizon)
        if short.any():
            first = int(np.argmax(short))
            table, age = found[number[start + first]], people.ages[first]
            born = "" if table.first_generation is None else f" for those born in {year - int(age)}"
            message = (
                f"{table.name} has no death rate at age {age + known[start + first]:g}{born}, or at "
                "another that is reached"
            )
            remedy = "Add the missing ages, and end the table with a rate of 1 or with 0 survivors."
            people.refuse(short, "age", message, remedy, problems)
    problems.raise_any()
    return lives
