"""Rewriting all the Clifford gates of a circuit, in a Pauli frame."""
