"""Peptidoforms, modifications, masses, fragments and digestion."""
