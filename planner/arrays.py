"""Names for the array types that the planner passes around."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Flags = NDArray[np.bool_]

NONE: Final = -1
"""No vertex, agent or target."""

FAR: Final = 1 << 29
"""The distance to a vertex that cannot be reached. Two of them still add up within 32 bits."""
