"""The statutory ledger in which assets and liabilities book their movements."""
