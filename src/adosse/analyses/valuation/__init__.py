"""The Solvency II balance sheet, SCR and ratio."""
