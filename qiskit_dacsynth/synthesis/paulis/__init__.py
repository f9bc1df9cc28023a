"""Rotations about Pauli strings that may run in any order: groups, and networks."""
