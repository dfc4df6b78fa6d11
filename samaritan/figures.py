"""This name stands for the module `dashboard.figures`."""

import sys

from samaritan import _import

sys.modules[__name__] = _import("dashboard.figures")
