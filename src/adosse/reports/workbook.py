"""A result as an Excel workbook. Numbers stay numbers, and text is never taken for a formula or a link."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from adosse.analyses.result import Result
from adosse.reports.flatten import flatten

_MOST_CELLS = 300_000  # a larger table would slow every run, and is left to its Parquet file
_AMOUNT, _RATE, _FINE, _PLAIN = "#,##0", "0.000%", "0.000000", "General"
# By a column's name, a summary key or a template's row; what matches none is an amount.
_FORMATS = {
    r"(.*\.)?((\w+_)?ratio(_\w+)?|cover\w*|leakage(_error)?|volatility_adjustment)|R06[24]0 Ratio.*": _RATE,
    r"(.*\.)?(objective\w*|\w*rate_served|threshold|largest_leakage|level|\w+_probability\w*)": _RATE,
    r"basic|valuation|shocked_\w+|purchase_yield|spread(_stress)?": _RATE,
    r"(.*\.)?((rms|mean_abs|relative)_error\w*|\w+_volatility|strike)|rms_errors\.\w+": _RATE,
    r"(.*\.)?(relative_shortfall|ten_year_rate|inflation|moves\..*|solvency_1_cover)": _RATE,
    r"(real_)?rate_\d+|spread_\w+": _RATE,
    r"mean|error|band|limit|estimate|target|given|used|q[\d.]+|\w+_price|price_\w+|deflator|index_\w+": _FINE,
    r"(.*\.)?(a|b|sigma|eta|rho|full|reduced)|(.*\.)?(parameters|history)\..*": _FINE,
    r"checks\.(leakage_deterministic|imbalance)": "0.0E+00",
    r"durations\.\w+|maturity|modified_duration|expiry|tenor|(.*\.)?(seconds|multiple\w*)": "0.00",
    r"scenarios\.seed|.*\.(at|move\..*)|(policy|hedges|solvency)\..*": _PLAIN,
}


@cache
def _format_of(name: str) -> str:
    return next((code for pattern, code in _FORMATS.items() if re.fullmatch(pattern, name)), _AMOUNT)


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._heading = book.add_format({"bold": True, "bottom": 1})
        codes = dict.fromkeys((_AMOUNT, *_FORMATS.values()))
        self._formats = {code: book.add_format({"num_format": code}) for code in codes}

    def sheet(
        self, name: str, headings: Sequence[str], rows: Iterable[Sequence[Any]], by: str = "column"
    ) -> None:
        """A number's format goes `by` its "column", its row's "key" or "code", or "nothing"."""
        sheet = self._book.add_worksheet(name)
        sheet.freeze_panes(1, 1)
        for column, heading in enumerate(headings):
            sheet.write_string(0, column, heading, self._heading)
            wide = by in ("key", "nothing") or heading == "label"
            sheet.set_column(column, column, max(44 if wide else 16, len(heading) + 2))
        by_column = [self._formats[_format_of(heading)] for heading in headings]
        for number, row in enumerate(rows, start=1):
            styles = by_column
            if by != "column":
                named = row[0] if by == "key" else " ".join(map(str, row[:2]))
                styles = [self._formats[_PLAIN if by == "nothing" else _format_of(named)]] * len(row)
            for column, cell in enumerate(row):
                if isinstance(cell, bool):
                    sheet.write_boolean(number, column, cell)
                elif isinstance(cell, str):
                    sheet.write_string(number, column, cell.encode(errors="backslashreplace").decode())
                elif not pd.isna(cell) and math.isfinite(cell):
                    sheet.write_number(number, column, cell, styles[column])


def write_workbook(result: Result, path: Path) -> None:
    summary = result.summary | {"tests": {test["name"]: test["passed"] for test in result.summary["tests"]}}
    with xlsxwriter.Workbook(path) as book:
        writer = _Writer(book)
        writer.sheet("summary", ("key", "value"), flatten(summary), by="key")
        for name, table in result.tables.items():
            if table.size > _MOST_CELLS:
                writer.sheet(name, [f"These {len(table):,} rows are in tables/{name}.parquet"], [])
            else:
                rows = zip(*(table[column].tolist() for column in table), strict=True)
                by = "code" if "S." in name else "nothing" if name == "durations" else "column"
                writer.sheet(name, list(table.columns), rows, by)
        writer.sheet("settings", ("key", "value"), flatten(result.provenance.settings), by="nothing")
