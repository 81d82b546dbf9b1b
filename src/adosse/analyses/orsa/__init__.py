"""Solvency and profit over a business plan, and the search for actions that hold up."""
