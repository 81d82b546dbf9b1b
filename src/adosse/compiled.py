"""How the steps of the projection are compiled.

Numba's cache misses edits to a function in another file, so a step's callees stay in its own file.
"""

import logging
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import compiler, event

_P = ParamSpec("_P")
_R = TypeVar("_R")


class _DistinctArrays(compiler.Compiler):  # type: ignore[misc]
    """Promises that an array which a step writes to overlaps no other argument of that step.

    Without this, a loop over more than a few arrays does not vectorise.
    """

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


# NumPy's error model drops the test for division by zero, which would keep loops from vectorising.
_OPTIONS = {"cache": True, "nogil": True, "error_model": "numpy", "pipeline_class": _DistinctArrays}


def step(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile a function that keeps the order of its operations. A product and a sum may round as one."""
    return cast("Callable[_P, _R]", numba.njit(fastmath={"contract"}, **_OPTIONS)(function))


def summing_step(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile a sum over scenarios, free to reorder its additions so that it vectorises."""
    return cast("Callable[_P, _R]", numba.njit(fastmath={"contract", "reassoc"}, **_OPTIONS)(function))


class _CompilingNotice(event.Listener):  # type: ignore[misc]
    """Says once why a first run is slow. Numba sends no event for a step found in its cache."""

    said = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""  # users' own functions come here too
        if not self.said and module.startswith("adosse."):
            self.said = True
            logging.getLogger("adosse").info("Compiling the engine. Later runs skip this.")

    def on_end(self, ended: Any) -> None:
        """Required of a listener."""


event.register("numba:compile", _CompilingNotice())
