"""Holdings and trading."""
