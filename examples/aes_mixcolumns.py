"""Build AES MixColumns from its definition (FIPS 197), and find a shallow circuit for it.

An argument gives the search that many seconds.
"""

import sys

import numpy as np
from qiskit.circuit.library import LinearFunction

from qiskit_dacsynth import synthesize

# Bytes are polynomials modulo x^8 + x^4 + x^3 + x + 1, lowest bit first.
one = np.eye(8, dtype=int)
two = np.eye(8, k=-1, dtype=int)
two[[0, 1, 3, 4], 7] = 1
first_row = [two, two ^ one, one, one]
matrix = np.block([[first_row[(column - row) % 4] for column in range(4)] for row in range(4)])

column = np.unpackbits(np.frombuffer(bytes.fromhex("d4bf5d30"), np.uint8), bitorder="little")
assert np.packbits(matrix @ column % 2, bitorder="little").tobytes().hex() == "046681e5"

seconds = float(sys.argv[1]) if len(sys.argv) > 1 else None
result = synthesize(matrix, time_limit=seconds)
print(f"depth {result.depth}, {len(result.gates)} CNOTs")
assert np.array_equal(LinearFunction(result.to_circuit()).linear, matrix)
