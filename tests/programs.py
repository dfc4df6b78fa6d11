import os
import shutil

import pytest


def need(program, package):
    """Skip the test if a program is missing, unless in CI."""
    path = shutil.which(program, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"On Debian: apt-get install {package}")
    return path
