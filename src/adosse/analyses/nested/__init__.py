"""The one-year loss of own funds, by valuation within real-world scenarios."""
