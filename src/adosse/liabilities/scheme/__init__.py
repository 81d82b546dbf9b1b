"""Points pension schemes (branche 26)."""
