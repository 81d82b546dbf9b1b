"""Savings contracts, mortality, lapses and profit sharing."""
