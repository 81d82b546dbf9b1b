"""Exposure and CVA of a derivatives book."""
