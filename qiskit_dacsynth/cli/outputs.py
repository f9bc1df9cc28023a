"""Everything that the command writes: the circuit, the plot, the report and the progress bar."""

from __future__ import annotations

import errno
import json
import logging
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from qiskit import QuantumCircuit
from tqdm import tqdm

from ..device.gates import Device
from ..formats.circuits import WRITTEN, format_circuit, format_for
from ..formats.files import naming, write_atomically
from ..formats.respelling import respelled
from ..options import Progress
from ..pipeline.optimization import DEAD_WARNING
from .arguments import STANDARD_STREAM
from .plot import draw_circuits, picture_kind
from .reports import Report


class Outputs:
    """The destinations, checked before the work starts so that none of it is wasted."""

    def __init__(self, arguments: Namespace, sources: list[str], input_format: str) -> None:
        self._path, self._plot, self._as_json = arguments.output, arguments.plot, arguments.json
        self.format = arguments.to or (input_format if input_format in WRITTEN else "qasm2")
        if self._path not in (None, STANDARD_STREAM):
            _check_writable(self._path)
            # An OpenQASM 3 input may need its version, and .qasm is the usual name for both.
            keeps_version = input_format == "qasm3" and self._path.lower().endswith(".qasm")
            if not (arguments.to or keeps_version):
                with naming(self._path):
                    self.format = format_for(self._path)
        if self._plot is not None:
            if any(_is_same_file(self._plot, path) for path in (*sources, self._path) if path):
                raise ValueError(f"{self._plot}: the plot would overwrite the input or the output")
            picture_kind(self._plot)
            _check_writable(self._plot)

    def encode(self, circuit: QuantumCircuit) -> bytes:
        """The circuit's file. Raises if the format cannot spell one of its gates."""
        if self._path is None:
            return b""
        with naming("standard output" if self._path == STANDARD_STREAM else self._path):
            return format_circuit(respelled(circuit, self.format), self.format)

    def deliver(
        self,
        circuits: dict[str, QuantumCircuit],
        report: Report,
        as_text: Callable[[Report], list[str]],
        counts_all: bool,
        device: Device | None = None,
    ) -> None:
        """Write the last of the titled circuits, a plot of them all, and the report.

        Args:
            counts_all: Whether one-qubit gates take a layer in the plot, and a swap three.
            device: What the circuits are compiled for. The plot shows it if it is calibrated.
        """
        content = self.encode(list(circuits.values())[-1])
        if self._plot is not None:
            picture = draw_circuits(circuits, picture_kind(self._plot), counts_all, device)
            write_atomically(self._plot, picture)
        if self._path == STANDARD_STREAM:
            sys.stdout.buffer.write(content)
            sys.stdout.buffer.flush()
        elif self._path is not None:
            write_atomically(self._path, content)
        stream = sys.stderr if self._path == STANDARD_STREAM else sys.stdout
        print(
            json.dumps(report) if self._as_json else "\n".join(as_text(report)),
            file=stream,
            flush=True,
        )


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    """A callback that draws a bar on a terminal, once the work has taken a second."""
    layout = "{percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    with tqdm(total=1.0, delay=1, disable=None, leave=False, bar_format=layout, miniters=0) as bar:

        def show(progress: Progress) -> None:
            if progress.best is not None:
                bar.set_postfix_str(f"best {progress.best}", refresh=False)
            bar.update(progress.fraction - bar.n)

        yield show


@contextmanager
def without_dead_warning() -> Iterator[None]:
    """The report names the dead parts, so the pipeline need not."""

    def is_wanted(record: logging.LogRecord) -> bool:
        return record.msg != DEAD_WARNING

    logger = logging.getLogger("qiskit_dacsynth")
    logger.addFilter(is_wanted)
    try:
        yield
    finally:
        logger.removeFilter(is_wanted)


def _check_writable(path: str) -> None:
    if os.path.isdir(path):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), path)
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise OSError(errno.ENOENT, "its folder does not exist", path)


def _is_same_file(first: str, second: str) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.realpath(first) == os.path.realpath(second)
