"""Picky's check of acquired SRM and PRM data against a library."""
