"""One module or folder per question."""
