"""Choosing peptides and injections so that the load never exceeds the limit."""
