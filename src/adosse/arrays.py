"""Array types. Shapes are given in comments and docstrings, scenarios always on the last axis."""

import itertools
import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Dates = NDArray[np.datetime64]
Texts = NDArray[np.object_]  # of str


@dataclass(frozen=True, eq=False)
class Frozen:
    """Base of inputs that hold arrays: these become read-only, so that changed copies can share them."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, np.ndarray):
                value.setflags(write=False)


_PAGE, _CACHE_LINE = 512, 8  # in numbers
_turns = itertools.count()


def state_array(*shape: int) -> Floats:
    """Zeros for the projection's state, starting on a cache line, and on another one at each call.

    Arrays that start at the same place in a page evict each other from the cache when walked together.
    """
    count = math.prod(shape)
    buffer = np.zeros(count + _PAGE)
    start = (next(_turns) * 9 * _CACHE_LINE - buffer.ctypes.data // 8) % _PAGE
    return buffer[start : start + count].reshape(shape)


def state_rows(rows: int, size: int) -> Floats:
    """The same for rows that are walked together. Each is a little longer than `size`."""
    return state_array(rows, (size // (2 * _CACHE_LINE) * 2 + 3) * _CACHE_LINE)


def in_each_scenario(values: Floats, size: int) -> Floats:
    """A state array, [line, scenario], that starts from one value per line."""
    state = state_array(len(values), size)
    state[:] = values[:, None]
    return state


def distinct(*columns: NDArray[Any]) -> tuple[Ints, Ints]:
    """Number the distinct rows in order of appearance. Returns each one's first place, and the numbers."""
    from pandas import factorize

    codes, count = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        if len(column) and (column != column[0]).any():
            more, values = factorize(column, use_na_sentinel=False)
            if count * len(values) > 2**62:
                codes, count = factorize(codes)[0], len(codes)
            codes, count = codes * len(values) + more, count * len(values)
    codes = factorize(codes)[0].astype(np.int64)
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1)), codes


def require_finite(*results: Floats) -> None:
    if not all(np.isfinite(each).all() for each in results):
        raise OverflowError("the projection overflowed: check the volatilities, the rates and the amounts")
