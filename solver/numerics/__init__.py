"""Numerical building blocks that the models share, and their array types. Nothing here knows of any one model."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
