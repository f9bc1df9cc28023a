"""The one form of a circuit: what its gates mean, reading and writing it, and checking it."""
