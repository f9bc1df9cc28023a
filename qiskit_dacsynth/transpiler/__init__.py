"""The Qiskit side: DAG conversion, the passes, layouts and the plugins."""
