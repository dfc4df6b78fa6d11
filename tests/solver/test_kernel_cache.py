"""Compiled kernels on disk are a convenience: whatever befalls them, the kernels work."""

import os
import subprocess
import sys

SCRIPT = """
from solver.numerics.jit import kernel, load_kernels

@kernel
def double(x):
    return 2 * x

load_kernels(lambda: print(double(21)))
"""
FULL_DISK = "import shutil; usage = shutil.disk_usage('.'); shutil.disk_usage = lambda _: usage._replace(free=0)"


def run(tmp_path, first=""):
    (tmp_path / "script.py").write_text(first + SCRIPT)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    return subprocess.check_output([sys.executable, tmp_path / "script.py"], env=environment, text=True)


def test_damaged_kernels_are_compiled_again(tmp_path):
    assert run(tmp_path) == "42\n"
    (code,) = tmp_path.rglob("*.nbc")
    code.write_bytes(code.read_bytes()[:100])
    assert run(tmp_path) == "42\n"
    assert code.stat().st_size > 100


def test_kernels_are_not_saved_to_a_full_disk(tmp_path):
    assert run(tmp_path, FULL_DISK) == "42\n"
    assert list(tmp_path.rglob("*.nb?")) == []
