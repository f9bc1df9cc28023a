"""Between a DAG and a circuit in a Pauli frame."""
