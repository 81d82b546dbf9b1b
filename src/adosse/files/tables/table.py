"""A table that has been read."""

from dataclasses import dataclass

import numpy as np

from adosse.analyses.study import Reading
from adosse.arrays import Flags, Floats
from adosse.errors import Problem

SHOWN_PER_FAULT = 5


@dataclass(frozen=True, eq=False)
class Table:
    """Only the columns that the file has. An empty cell of an optional column is NaN or ""."""

    name: str
    sheet: str | None
    rows: list[int]  # each record's row in the file, from 1
    headings: dict[str, str]  # as the file spells them
    numbers: dict[str, Floats]
    texts: dict[str, list[str]]
    file: str
    sha256: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.rows)

    def number(self, column: str, default: float = np.nan) -> Floats:
        values = self.numbers.get(column, np.full(len(self), np.nan))
        return np.where(np.isnan(values), default, values)

    def text(self, column: str, default: str = "") -> list[str]:
        return [value or default for value in self.texts.get(column, [""] * len(self))]

    def ids(self) -> tuple[str, ...]:
        return tuple(name or f"row {row}" for name, row in zip(self.text("id"), self.rows, strict=True))

    def repeats(self, *columns: str) -> Flags:
        """The records whose values in these columns an earlier record has too."""
        cells = [self.texts.get(name) or self.number(name, np.inf).tolist() for name in columns]
        first: dict[tuple[object, ...], int] = {}
        return np.array([first.setdefault(key, i) != i for i, key in enumerate(zip(*cells, strict=True))])

    def problems(self, faulty: Flags, column: str, message: str, remedy: str) -> list[Problem]:
        """A problem for each of the first few records where `faulty` is true."""
        values, heading = self.number(column), self.headings.get(column, column)
        found = [
            Problem(message, remedy, self.name, self.rows[i], heading, value=self._shown(column, values, i))
            for i in np.flatnonzero(faulty)[:SHOWN_PER_FAULT]
        ]
        return found + more_like_this(int(faulty.sum()), self.name, heading)

    def _shown(self, column: str, values: Floats, i: int) -> str | None:
        if column in self.texts:
            return self.texts[column][i]
        return None if np.isnan(values[i]) else f"{values[i]:.12g}"

    def reading(self, role: str, *notes: str) -> Reading:
        return Reading(role, self.file, self.sha256, (*self.notes, *notes), self.warnings)


def more_like_this(count: int, file: str, column: str | None) -> list[Problem]:
    extra = count - SHOWN_PER_FAULT
    return [Problem(f"{extra} more row(s) have such a fault", file=file, column=column)] if extra > 0 else []
