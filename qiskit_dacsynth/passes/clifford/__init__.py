"""The pass that rewrites all Clifford gates: into a Pauli frame, and back."""
