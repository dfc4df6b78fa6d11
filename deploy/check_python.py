"""Exit with a reason if Samaritan's libraries are not built for this Python. Keep it simple enough for Python 3.6."""

import platform
import sys

OLDEST, NEWEST, NEWEST_ON_INTEL_MACS = 11, 15, 13

is_intel_mac = sys.platform == "darwin" and platform.machine() == "x86_64"
newest = NEWEST_ON_INTEL_MACS if is_intel_mac else NEWEST
if not (3, OLDEST) <= sys.version_info[:2] <= (3, newest):
    where = " on an Intel Mac" if is_intel_mac else ""
    sys.exit(
        f"Samaritan needs Python 3.{OLDEST} to 3.{newest}{where}, and this is 3.{sys.version_info[1]}. "
        "Name another, as in: make run PYTHON=python3.13"
    )
