"""The type of the arrays that kernels take, importable without Numba or Arrow."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
