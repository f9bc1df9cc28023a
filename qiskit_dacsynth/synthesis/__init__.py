"""One operator to gates: linear maps, Cliffords, layers, Pauli terms, formulas and arrays."""
