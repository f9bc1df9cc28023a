"""``python -m qiskit_dacsynth`` is the ``dacsynth`` command."""

from .cli import main

raise SystemExit(main())
