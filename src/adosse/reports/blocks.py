"""A table of text, for the console and the report to lay out."""

from typing import NamedTuple


class Row(NamedTuple):
    label: str
    cells: tuple[str, ...]
    depth: int = 0
    strong: bool = False


class Block(NamedTuple):
    title: str
    headings: tuple[str, ...]
    rows: list[Row]
