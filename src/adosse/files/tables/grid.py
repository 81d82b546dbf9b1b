"""A file of any supported format as rows of cells."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

from python_calamine import CalamineError, CalamineWorkbook

from adosse.errors import InputError, Problem, suggest
from adosse.files.text import Content, fold

HEADER_SEARCH_ROWS = 50
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}

Row = Sequence[object]


@dataclass(frozen=True)
class Grid:
    """Row i is the file's row i + 1. An empty cell is ""."""

    name: str  # for messages
    form: str  # how the file was opened
    rows: Sequence[Row]
    sheet: str | None = None
    delimiter: str | None = None


def is_workbook(content: Content) -> bool:
    return content.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    def __init__(self, content: Content) -> None:
        self._name = content.name
        try:
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content.data))
        except CalamineError as error:
            raise self._unreadable(error) from None
        self.sheet_names = self._book.sheet_names

    def _unreadable(self, error: Exception) -> InputError:
        remedy = "Open it in a spreadsheet and save it again as .xlsx, without a password."
        return InputError(Problem(f"cannot be read as a workbook ({error})", remedy, file=self._name))

    def grid(self, sheet: str) -> Grid:
        matches = [name for name in self.sheet_names if name == sheet]
        matches = matches or [name for name in self.sheet_names if fold(name) == fold(sheet)]
        if len(matches) != 1:
            raise InputError(
                Problem("no such sheet", suggest(sheet, self.sheet_names), self._name, value=sheet)
            )
        try:
            rows = self._book.get_sheet_by_name(matches[0]).to_python(skip_empty_area=False)
        except CalamineError as error:
            raise self._unreadable(error) from None
        return Grid(f"{self._name} [{matches[0]}]", f'workbook, sheet "{matches[0]}"', rows, matches[0])


def _parquet_grid(content: Content) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        table = pq.ParquetFile(pa.BufferReader(content.data)).read()
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            Problem(f"cannot be read as Parquet ({error})", "Write it again.", content.name)
        ) from None
    columns = [
        # Through text, a single-precision 0.0335 stays 0.0335.
        (column.cast(pa.string()).cast(pa.float64()) if column.type == pa.float32() else column).to_pylist()
        for column in table.columns
    ]
    rows = [
        ["" if cell is None or cell != cell else cell for cell in row] for row in zip(*columns, strict=True)
    ]
    return Grid(content.name, "Parquet", [table.column_names, *rows])


def _text_grid(content: Content, score: Callable[[Row], int]) -> Grid:
    text, encoding = content.decode()
    text = re.sub(r"\r+\n?", "\n", text) if "\r\r\n" in text else text

    def split(delimiter: str, limit: int | None = None) -> list[list[str]]:
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        return list(islice(reader, limit))

    try:
        # The delimiter is the one under which some early row looks most like the header.
        delimiter = max(_DELIMITERS, key=lambda d: max(map(score, split(d, HEADER_SEARCH_ROWS)), default=0))
        rows = split(delimiter)
    except csv.Error as error:
        remedy = "Look for a quotation mark that is never closed."
        raise InputError(Problem(f"cannot be read as CSV ({error})", remedy, content.name)) from None
    return Grid(content.name, f"text, {encoding}, {_DELIMITERS[delimiter]}", rows, delimiter=delimiter)


def open_grids(content: Content, sheet: str | None, score: Callable[[Row], int]) -> list[Grid]:
    """One grid, or one for each sheet of a workbook if none is named. The content decides the format."""
    if is_workbook(content):
        book = Workbook(content)
        return [book.grid(name) for name in ([sheet] if sheet else book.sheet_names)]
    if sheet:
        raise InputError(Problem("is not a workbook", "Remove the sheet's name.", content.name, value=sheet))
    return [_parquet_grid(content) if content.data.startswith(b"PAR1") else _text_grid(content, score)]
