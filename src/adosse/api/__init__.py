"""The public functions. Each imports what it needs when called, so that the command starts quickly."""
