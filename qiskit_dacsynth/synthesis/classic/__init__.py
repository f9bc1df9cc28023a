"""Elimination and exhaustive search."""
