"""Free layers: finding them in a Pauli frame, and laying them onto a coupling graph."""
