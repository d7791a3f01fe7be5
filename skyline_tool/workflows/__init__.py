"""Whole jobs: each reads files, calls the steps and writes the results."""
