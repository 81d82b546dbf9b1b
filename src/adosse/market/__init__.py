"""Curves and their extrapolation."""
