import numpy as np
import pytest

from qiskit_dacsynth.jit.kernels import KERNELS
from qiskit_dacsynth.pipeline.run import Run


@pytest.fixture
def rng(request):
    """A generator seeded by the test's name."""
    return np.random.default_rng(list(request.node.name.encode()))


@pytest.fixture(autouse=True)
def no_candidate_is_rejected(request, monkeypatch):
    """A pipeline hides a fault of ours behind stock's result, which no test may take for a pass."""
    faults, reject = [], Run.reject
    monkeypatch.setattr(
        Run, "reject", lambda run, fault: faults.append(fault) or reject(run, fault)
    )
    yield
    assert bool(faults) == ("rejects" in request.keywords), faults


@pytest.fixture(autouse=True)
def kernels_keep_to_their_signatures():
    """Any other would compile after ``dacsynth warm-up``."""
    yield
    for name, (dispatcher, signature) in KERNELS.items():
        assert dispatcher.signatures in ([], [signature]), name
