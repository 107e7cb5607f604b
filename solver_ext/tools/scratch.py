"""Working memory for one thread."""

import numpy as np
from numpy.typing import DTypeLike

_CACHE_LINE = 128  # bytes, on the processors with the longest


def scratch(shape: int | tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    """Zeros that share no cache line with another array, so threads do not slow one another."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    padded = np.zeros(size + 2 * _CACHE_LINE, np.uint8)
    return padded[_CACHE_LINE : _CACHE_LINE + size].view(dtype).reshape(shape)
