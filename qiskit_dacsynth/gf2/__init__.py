"""Packed bit matrices and their algebra over GF(2)."""
