"""The year loop, and the runner that spreads it over cores."""
