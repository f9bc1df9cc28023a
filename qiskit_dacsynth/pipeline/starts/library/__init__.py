"""Library gates, written anew from their meaning on qubits that are in zero."""
