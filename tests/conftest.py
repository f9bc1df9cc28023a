import hashlib
import os
import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest


def kernel_cache_folder():
    """Numba's cache misses an edit to a callee in another file, so each version gets its own."""
    digest = hashlib.sha256()
    for path in sorted(Path(find_spec("qiskit_dacsynth").origin).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return Path(tempfile.gettempdir()) / f"dacsynth-kernels-{digest.hexdigest()[:16]}"


os.environ.setdefault("NUMBA_CACHE_DIR", str(kernel_cache_folder()))


@pytest.fixture
def rng(request):
    """A generator seeded by the test's name."""
    return np.random.default_rng(list(request.node.name.encode()))
