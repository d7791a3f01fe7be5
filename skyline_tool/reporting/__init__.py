"""Plots and offline HTML reports."""
