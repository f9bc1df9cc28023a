"""Boolean formulas as reversible gates on qubits that start in zero."""
