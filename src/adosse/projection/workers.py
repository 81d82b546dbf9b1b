"""Independent tasks, spread over the machine's cores."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, TypeVar

from loky import cpu_count, get_reusable_executor
from threadpoolctl import ThreadpoolController

_T = TypeVar("_T")

# Called with the name of a stage, the tasks that are done and the tasks in all.
Progress = Callable[[str, int, int], None]
# Threads start at once but take turns at the interpreter; processes take a second or two to start.
Spread = Literal["in turn", "threads", "processes"]


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


def single_threaded(task: Callable[[], _T]) -> _T:
    """Run a task with linear algebra on one thread, so that its last digits do not depend on the cores."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        return task()


@dataclass(frozen=True)
class Workers:
    limit: int | None = None  # all cores by default
    progress: Progress | None = None

    @property
    def count(self) -> int:
        return self.limit or int(cpu_count())

    def run(self, stage: str, tasks: Sequence[Callable[[], _T]], spread: Spread = "threads") -> Iterator[_T]:
        """The tasks' results, in their order."""
        report = self.progress or (lambda stage, done, total: None)
        report(stage, 0, len(tasks))
        for done, result in enumerate(self._results(tasks, spread), start=1):
            report(stage, done, len(tasks))
            yield result

    def quietly(self, tasks: Sequence[Callable[[], _T]], spread: Spread) -> list[_T]:
        """The same for work too short to report."""
        return list(self._results(tasks, spread))

    def _results(self, tasks: Sequence[Callable[[], _T]], spread: Spread) -> Iterator[_T]:
        if spread == "in turn" or min(self.count, len(tasks)) <= 1:
            yield from map(single_threaded, tasks)
        elif spread == "processes":
            pool = get_reusable_executor(max_workers=self.count)
            try:
                yield from pool.map(single_threaded, tasks)
            except BaseException:
                pool.shutdown(wait=False, kill_workers=True)
                raise
        else:
            with _thread_pools().limit(limits=1, user_api="blas"), ThreadPoolExecutor(self.count) as threads:
                yield from threads.map(lambda task: task(), tasks)
