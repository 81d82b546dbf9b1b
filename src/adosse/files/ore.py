"""Market data in the form of the Open Source Risk Engine: a date, a key and a value on each line."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from adosse.errors import InputError, Problem
from adosse.files.tables.columns import Column
from adosse.files.tables.reader import read_table
from adosse.files.tables.source import TableSource
from adosse.files.tables.table import Table
from adosse.files.text import Content

_LINE = re.compile(r"^(\d{4})-?(\d\d)-?(\d\d)[ ,;\t]+([A-Z_]+/\S+?)[ ,;\t]+(\S+)\s*$", re.MULTILINE)
_TERM = r"(\d+[DWMY])"
# The header of each table, and the keys that fill it. Of several patterns, the first that is found serves.
_TABLES = {
    "swaps": (
        "maturity,swap_rate",
        [rf"IR_SWAP/RATE/\w+/(?:\w+/)?\dD/{index}/(\d+Y)" for index in ("6M", "3M")],
    ),
    "normal": ("expiry,tenor,value", [rf"SWAPTION/RATE_NVOL/\w+/{_TERM}/{_TERM}/ATM"]),
    "black": ("expiry,tenor,value", [rf"SWAPTION/RATE_LNVOL/\w+/{_TERM}/{_TERM}/ATM"]),
    "equity": ("maturity,volatility", [rf"EQUITY_OPTION/RATE_LNVOL/[^/]+/\w+/{_TERM}/ATMF?(?:/.*)?"]),
}


class OreQuotes:
    def __init__(self, content: Content, lines: list[tuple[str, ...]]) -> None:
        self._content, self._lines, days = content, lines, {line[:3] for line in lines}
        if len(days) > 1:
            raise InputError(Problem("these quotes are of several dates", "Keep those of one.", content.name))
        try:
            self.date = date(*map(int, days.pop()))
        except ValueError:
            raise InputError(Problem("these quotes have no valid date", "Check it.", content.name)) from None

    @classmethod
    def open(cls, content: Content) -> "OreQuotes | None":
        """None if the file is something else."""
        if not re.search(rb"[A-Z]/RATE[/_]|/PRICE/", content.data[:20_000].replace(b"\0", b"")):
            return None
        lines = _LINE.findall(content.decode()[0])
        return cls(content, lines) if lines else None

    def table(self, kind: str, source: TableSource, columns: Sequence[Column]) -> Table:
        """Its quotes at the money of one kind, as any other table. They must be of one currency or index."""
        header, patterns = _TABLES[kind]
        for pattern in patterns:
            found = [
                (terms, value) for *_, key, value in self._lines if (terms := re.fullmatch(pattern, key))
            ]
            if found:
                rows = dict.fromkeys(",".join((*terms.groups(), value)) for terms, value in found)
                made = Content(self._content.name, "\n".join([header, *rows]).encode())
                table = read_table(TableSource(file=source.file, decimal="."), columns, made)
                note = f"ORE's quotes of {self.date}: {len(table)} like {found[0][0][0]}"
                return replace(table, sha256=self._content.sha256, notes=(note,))
        raise InputError(
            Problem(f"there are no {kind} quotes here", "Name another file or kind.", self._content.name)
        )
