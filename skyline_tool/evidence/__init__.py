"""Rescoring a search and validating acquired data."""
