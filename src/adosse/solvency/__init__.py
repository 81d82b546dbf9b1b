"""Regimes, shocks and their aggregation."""
