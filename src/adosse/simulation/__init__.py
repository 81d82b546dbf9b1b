"""Generation and validation of scenario sets."""
