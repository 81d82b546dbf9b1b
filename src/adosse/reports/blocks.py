"""A table of text, for the console and the report to lay out."""

from typing import NamedTuple


class Own(str):
    """The user's own text, which is never translated."""


class Card(NamedTuple):
    """One figure of the answer, at the top of a report."""

    name: str
    figure: str
    remark: str = ""


class Row(NamedTuple):
    label: str
    cells: tuple[str, ...]
    depth: int = 0
    strong: bool = False


class Block(NamedTuple):
    title: str
    headings: tuple[str, ...]
    rows: list[Row]
