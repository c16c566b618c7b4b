"""The kinds of array in use, and how numbers are compared."""

import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float64]
Flags = npt.NDArray[np.bool_]
Indices = npt.NDArray[np.int32]
Longs = npt.NDArray[np.int64]

# Decimal fractions are not exact in binary: 0.1 · 0.1 lies just above 0.01. A value counts as above a
# threshold or a limit only if it is above this multiple of it.
LEEWAY = 1 + 1e-9
