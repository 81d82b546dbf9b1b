"""Clocks, and the line that sets a measure beside its target."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    errors: str


def best_times(*contenders: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each one's best time. They take turns, so that a noisy machine weighs on all alike."""
    best = [float("inf")] * len(contenders)
    for _ in range(rounds):
        for place, contender in enumerate(contenders):
            start = time.perf_counter()
            contender()
            best[place] = min(best[place], time.perf_counter() - start)
    return best


def command(*arguments: object, environment: Mapping[str, str] | None = None) -> Usage:
    """Run `adosse` in a process of its own. The memory is that process's peak."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "adosse", *map(str, arguments)],
        env={**os.environ, **(environment or {})},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        errors = process.stderr.read() if process.stderr else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(errors)
    unit = 1 if sys.platform == "darwin" else 1024
    return Usage(time.perf_counter() - start, usage.ru_maxrss * unit / 1e6, errors)


def show(
    name: str, value: float, unit: str, *, least: float | None = None, most: float | None = None
) -> None:
    verdict = ""
    if least is not None:
        verdict = f"target ≥ {least:g}: {'met' if value >= least else 'MISSED'}"
    if most is not None:
        verdict = f"target ≤ {most:g}: {'met' if value <= most else 'MISSED'}"
    print(f"  {name:<52}{value:>10,.2f} {unit:<4}{verdict}", flush=True)
