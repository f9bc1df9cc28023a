"""OpenQASM 2 and 3, through Qiskit's importers and exporters."""
