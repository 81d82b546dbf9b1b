"""Users' text, made safe to print."""

import re

from rich.text import Text

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def plain(text: object, style: str = "") -> Text:
    """Neither markup nor an escape sequence in the text has any effect."""
    return Text(_CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(text)), style)
