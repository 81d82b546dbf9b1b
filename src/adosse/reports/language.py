"""Reports are composed in English, and put into French as they are laid out.

`french.toml` maps each text to its translation. A text may have slots, and those of one kind keep their
order: {n} for a number, {d} for a date, {t} for a text to translate, {l} for a list of those, {v} for one
that may stay as it is, {u} for the user's own text and {w} for one word of it.
"""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from adosse.errors import InputError, Problem
from adosse.reports.blocks import Block, Own, Row

_NUMBER = r"[-+]?\d(?:[\d,]*\d)?(?:\.\d+)?(?:e[-+]?\d+)?%?"
_SLOT = re.compile(r"\{([ndtlvuw])\}")
_SLOTS = {"n": _NUMBER, "d": r"\d{4}-\d\d-\d\d", "t": ".+?", "l": ".+?", "v": ".+?", "u": ".*?", "w": r"\S+"}
_FRENCH_MARKS = str.maketrans({",": "\u202f", ".": ",", "%": "\u202f%"})


@cache
def catalogue() -> dict[str, str]:
    sections = tomllib.loads((files("adosse.reports") / "french.toml").read_text(encoding="utf-8"))
    # French sets a space before these marks, at which a line must not break.
    return {
        english: re.sub(r" (?=[:;?%])", "\u00a0", french)
        for each in sections.values()
        for english, french in each.items()
    }


@cache
def _patterns() -> list[tuple[re.Pattern[str], str]]:
    """The most specific first."""
    found = []
    for english in sorted(filter(_SLOT.search, catalogue()), key=lambda each: -len(_SLOT.sub("", each))):
        parts = _SLOT.split(english)
        slots = [f"({_SLOTS[kind]})" for kind in parts[1::2]]
        pattern = "".join(re.escape(text) + slot for text, slot in zip(parts[::2], [*slots, ""], strict=True))
        found.append((re.compile(pattern, re.DOTALL), english))
    return found


class Translator:
    """Into English, which changes nothing."""

    code = "en"

    def __call__(self, text: str) -> str:
        return text

    def figure(self, figure: dict[str, Any]) -> dict[str, Any]:
        return figure

    def block(self, block: Block) -> Block:
        rows = [
            Row(self(row.label), tuple(map(self, row.cells)), row.depth, row.strong) for row in block.rows
        ]
        return Block(self(block.title), tuple(map(self, block.headings)), rows)


class French(Translator):
    code = "fr"

    def __init__(self) -> None:
        self.missed: set[str] = set()  # these stay in English

    def _slot(self, kind: str, text: str) -> str | None:
        if kind == "l":
            parts = [self._known(part) for part in text.split(", ")]
            return None if None in parts else ", ".join(map(str, parts))
        found = None if kind in "uw" else self._known(text)
        return text if found is None and kind in "vuw" else found

    def _filled(self, english: str, texts: tuple[str, ...]) -> str | None:
        names, values = _SLOT.findall(english), dict[str, list[str]]()
        for name, text in zip(names, texts, strict=True):
            if (value := self._slot(name, text)) is None:
                return None
            values.setdefault(name, []).append(value)
        return _SLOT.sub(lambda slot: values[slot[1]].pop(0), catalogue()[english])

    def _known(self, text: str) -> str | None:
        if re.fullmatch(rf"(\*|± )?{_NUMBER}|", text):
            return text.translate(_FRENCH_MARKS)
        if re.fullmatch(_SLOTS["d"], text):
            return "/".join(reversed(text.split("-")))
        if text in catalogue():
            return catalogue()[text]
        if other := catalogue().get(text[0].swapcase() + text[1:]):
            first = other[0].upper() if text[0].isupper() or other[:2].isupper() else other[0].lower()
            return first + other[1:]
        for pattern, english in _patterns():
            if (found := pattern.fullmatch(text)) and (
                filled := self._filled(english, found.groups())
            ) is not None:
                return filled
        return None

    def __call__(self, text: str) -> str:
        found = text if isinstance(text, Own) else self._known(text)
        if found is None:
            self.missed.add(text)
        return text if found is None else found

    def _trace(self, trace: dict[str, Any]) -> dict[str, Any]:
        texts = {
            key: [self(each) if isinstance(each, str) else each for each in trace[key]]
            for key in ("x", "y", "text")
            if key in trace
        }
        return trace | texts | {"name": self(trace.get("name", ""))}

    def figure(self, figure: dict[str, Any]) -> dict[str, Any]:
        layout = figure["layout"] | {"separators": ",\u202f"}
        for axis in ("xaxis", "yaxis"):
            title = layout[axis]["title"]
            layout[axis] = layout[axis] | {"title": title | {"text": self(title["text"])}}
        return {"data": list(map(self._trace, figure["data"])), "layout": layout}


def translator(code: str) -> Translator:
    if code not in ("en", "fr"):
        raise InputError(Problem("unknown language", "Use en or fr.", key="lang", value=str(code)))
    return French() if code == "fr" else Translator()
