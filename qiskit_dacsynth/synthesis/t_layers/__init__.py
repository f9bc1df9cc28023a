"""Rotations about Pauli strings in few layers, and the entanglers between those."""
