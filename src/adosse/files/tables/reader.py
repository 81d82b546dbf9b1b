"""From a file to a table of checked values. Every table that Adosse reads comes through here."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from adosse.errors import InputError, Problem, Problems
from adosse.files.tables.cells import CellError, as_text, as_written, read_number, read_word
from adosse.files.tables.columns import Column
from adosse.files.tables.grid import Grid, Row, open_grids
from adosse.files.tables.header import Header, HeaderFinder, Heading
from adosse.files.tables.numbers import UNITS, Unit, Written
from adosse.files.tables.source import TableSource
from adosse.files.tables.table import SHOWN_PER_FAULT, Table, more_like_this
from adosse.files.text import Content, fold

# "Total" alone, or with one of a few words: a holding may well be called "TotalEnergies".
_TOTALS = {
    fold(start + end)
    for start in ("total", "totals", "totaux", "sous-total", "subtotal", "grand total", "somme", "sum")
    for end in ("", "général", "portefeuille", "portfolio")
}


def read_tables(
    source: TableSource,
    columns: Sequence[Column],
    yearly: Column | None = None,
    content: Content | None = None,
) -> list[Table]:
    """The table of a file or, for a workbook with no sheet named, of each sheet that has these columns."""
    content = content or Content.read(Path(source.file))
    finder = HeaderFinder(columns, source, yearly)
    found, refusals = [], []
    for grid in open_grids(content, source.sheet, finder.score):
        try:
            found.append((grid, finder.find(grid)))
        except InputError as error:
            refusals.append((max(map(finder.score, grid.rows[:50]), default=0), error))
    if not found:
        raise max(refusals, key=lambda refusal: refusal[0])[1]
    return [_Body(grid, header, source).read(content) for grid, header in found]


def read_table(source: TableSource, columns: Sequence[Column], content: Content | None = None) -> Table:
    tables = read_tables(source, columns, content=content)
    if len(tables) > 1:
        raise several_sheets(tables)
    return tables[0]


def several_sheets(tables: list[Table]) -> InputError:
    sheets = ", ".join(str(table.sheet) for table in tables)
    remedy = 'Name one in the study: { file = "...", sheet = "..." }.'
    return InputError(Problem(f"several sheets could hold this table ({sheets})", remedy, tables[0].file))


class _Body:
    """The rows under a header."""

    def __init__(self, grid: Grid, header: Header, source: TableSource) -> None:
        self._grid, self._header, self._source = grid, header, source
        self._problems = Problems()
        self._faults = Counter[str | None]()
        self._warnings: list[str] = []
        self._records = {
            number: row
            for number, row in enumerate(grid.rows[header.row + 1 :], start=header.row + 2)
            if self._is_record(number, row)
        }

    def _refuse(self, message: str, remedy: str, row: int, column: str | None, cell: object) -> None:
        self._faults[column] += 1
        if self._faults[column] <= SHOWN_PER_FAULT:
            self._problems.append(Problem(message, remedy, self._grid.name, row, column, value=as_text(cell)))

    def _is_record(self, number: int, row: Row) -> bool:
        filled = [(position, cell) for position, cell in enumerate(row) if not _is_empty(cell)]
        if not filled:
            return False
        (first_position, first), (last_position, last) = filled[0], filled[-1]
        if isinstance(first, str) and fold(first) in _TOTALS:
            heading = self._grid.rows[self._header.row][first_position : first_position + 1]
            column = as_text(heading[0]) if heading else None
            self._refuse(
                "this looks like a total row", "Remove the row, or rename it.", number, column, first
            )
        elif (
            self._grid.delimiter
            and any(isinstance(cell, str) and "\n" in cell for _, cell in filled)
            and (swallowed := self._swallowed_rows(row))
        ):
            self._refuse(
                "this cell runs over other rows", "Close its quotation mark.", number, None, swallowed
            )
        elif self._grid.delimiter and last_position >= self._named_width:
            remedy = "Put quotes around any value that holds the separator, or give the column a heading."
            self._refuse("this row has more cells than the header", remedy, number, None, last)
        else:
            return True
        return False

    @property
    def _named_width(self) -> int:
        """Trailing separators in the header make no room for values."""
        names = self._grid.rows[self._header.row]
        return next(width for width in range(len(names), 0, -1) if not _is_empty(names[width - 1]))

    def _swallowed_rows(self, row: Row) -> str | None:
        """A cell with whole rows inside it, as a stray quotation mark leaves."""
        delimiter, enough = str(self._grid.delimiter), self._named_width - 1
        for cell in map(str, row):
            if any(line.count(delimiter) >= enough for line in cell.split("\n")[1:]):
                return cell
        return None

    def _cells(self, heading: Heading) -> list[object]:
        return [
            row[heading.position] if heading.position < len(row) else "" for row in self._records.values()
        ]

    def _decimal_mark(self, written: list[Written]) -> str | None:
        shown = {number.shows_mark for number in written} - {None}
        if self._source.decimal:
            return self._source.decimal
        if len(shown) == 1:
            return shown.pop()
        # Where commas separate the cells and no number holds one, a point is a decimal point.
        return "." if not shown and self._grid.delimiter == "," and not self._has_commas() else None

    def _has_commas(self) -> bool:
        numeric = (heading for heading in self._header.headings.values() if heading.column.numeric)
        return any("," in str(cell) for heading in numeric for cell in self._cells(heading))

    def _unit(self, heading: Heading, written: list[Written], mark: str | None) -> Unit | None:
        """The unit of a column's bare numbers."""
        column, stated = heading.column, self._source.units.get(heading.column.name)
        unit = UNITS[stated] if stated else heading.unit
        where = (self._header.row + 1, heading.text, stated or heading.text)
        if unit and unit.kind != column.kind:
            self._refuse(f"this unit does not suit {column.name}", "Correct or remove the unit.", *where)
            return None
        if unit and unit.kind == "rate" and not stated:
            # Under "(%)", a spreadsheet stores 0.025 for the 2.5% that it shows.
            bare = [abs(w.value(w.digits(mark) or "0")) for w in written if w.unit is None]
            if 0 < max(bare, default=0) <= column.largest_bare:
                remedy = f'Say which in the study: units = {{ {column.name} = "percent" }}, or "fraction".'
                self._refuse("the values could be in the heading's unit, or fractions", remedy, *where)
        return unit

    def _column(
        self, heading: Heading, written: dict[object, Written | None], mark: str | None
    ) -> list[float | str | None]:
        column, cells = heading.column, self._cells(heading)
        unit = self._unit(heading, [w for w in written.values() if w], mark) if column.numeric else None
        known: dict[object, float | str] = {}
        values: list[float | str | None] = []
        for number, cell in zip(self._records, cells, strict=True):
            key = _key(cell)
            if _is_empty(cell):
                if column.required:
                    remedy = "Fill it in, or remove the row if it is a note or a total."
                    self._refuse("this cell is empty", remedy, number, heading.text, cell)
            elif key not in known:
                try:
                    known[key] = (
                        read_number(cell, written[key], column, mark, unit)
                        if column.numeric
                        else read_word(cell, column)
                    )
                except CellError as error:
                    self._refuse(error.message, error.remedy, number, heading.text, cell)
            values.append(known.get(key))
        if None in values and not column.name.isdigit():
            self._warnings.append(
                f'column "{heading.text}" has {values.count(None)} empty cell(s), left at the default'
            )
        return values

    def read(self, content: Content) -> Table:
        headings = self._header.headings
        written = {
            name: {_key(cell): as_written(cell) for cell in self._cells(heading)}
            if heading.column.numeric
            else {}
            for name, heading in headings.items()
        }
        mark = self._decimal_mark([w for cells in written.values() for w in cells.values() if w])
        values = {name: self._column(heading, written[name], mark) for name, heading in headings.items()}
        if not self._records and not self._problems:
            self._problems.append(Problem("there are no rows under the header", "Add them.", self._grid.name))
        for column, count in self._faults.items():
            self._problems += more_like_this(count, self._grid.name, column)
        self._problems.raise_any()
        if self._header.ignored:
            self._warnings.append(f"columns not used: {', '.join(self._header.ignored)}")
        return Table(
            name=self._grid.name,
            sheet=self._grid.sheet,
            rows=list(self._records),
            headings={name: heading.text for name, heading in headings.items()},
            numbers={
                n: np.array(v, dtype=np.float64) for n, v in values.items() if headings[n].column.numeric
            },
            texts={n: [str(x or "") for x in v] for n, v in values.items() if not headings[n].column.numeric},
            file=content.name,
            sha256=content.sha256,
            notes=self._notes(mark),
            warnings=tuple(f"{self._grid.name}: {warning}" for warning in self._warnings),
        )

    def _notes(self, mark: str | None) -> tuple[str, ...]:
        form = self._grid.form + {None: "", ".": ", decimal point", ",": ", decimal comma"}[mark]
        notes = [f"{form}; {len(self._records):,} row(s) under the header on row {self._header.row + 1}"]
        renamed = [f'"{h.text}" as {name}' for name, h in self._header.headings.items() if h.text != name]
        return (*notes, *([f"read {', '.join(renamed)}"] if renamed else []))


def _is_empty(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def _key(cell: object) -> object:
    """Equal cells are read once. A cell is not its own key, since True equals 1 and a list has no hash."""
    return cell if isinstance(cell, str) else (type(cell), repr(cell))
