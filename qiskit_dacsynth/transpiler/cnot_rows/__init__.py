"""Between a DAG and the rows of the CNOT search."""
