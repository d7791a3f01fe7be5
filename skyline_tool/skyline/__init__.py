"""Talking to a running Skyline."""
