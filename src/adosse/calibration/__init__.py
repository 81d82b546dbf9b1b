"""Fitting models to quotes or to history."""
