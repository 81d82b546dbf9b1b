"""Programs that make the project's synthetic data."""
