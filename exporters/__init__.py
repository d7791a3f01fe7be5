"""Finished tables to files."""
