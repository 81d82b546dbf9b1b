"""Dated interest-rate trades, their values along paths, and their counterparties."""
