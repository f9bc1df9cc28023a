import numpy as np
import pytest

from qiskit_dacsynth.jit.kernels import KERNELS


@pytest.fixture
def rng(request):
    """A generator seeded by the test's name."""
    return np.random.default_rng(list(request.node.name.encode()))


@pytest.fixture(autouse=True)
def kernels_keep_to_their_signatures():
    """Any other would compile after ``dacsynth warm-up``."""
    yield
    for name, (dispatcher, signature) in KERNELS.items():
        assert dispatcher.signatures in ([], [signature]), name
