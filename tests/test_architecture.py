import ast
from pathlib import Path

import qiskit_dacsynth

ROOT = Path(qiskit_dacsynth.__file__).parent
LAYERS = [
    "jit",
    "gf2",
    "synthesis",
    "rewrite",
    "circuit",
    "device",
    "passes",
    "pipeline",
    "plugins",
    "formats",
    "cli",
]


def test_imports_point_down_only():
    upwards = []
    for layer in LAYERS:
        for path in (ROOT / layer).rglob("*.py"):
            depth = len(path.relative_to(ROOT).parts)
            for node in ast.walk(ast.parse(path.read_text())):
                is_ours = isinstance(node, ast.ImportFrom) and node.level == depth and node.module
                if is_ours and node.module.split(".")[0] in LAYERS[LAYERS.index(layer) + 1 :]:
                    upwards.append(f"{path.relative_to(ROOT)}: {node.module}")
    assert not upwards
