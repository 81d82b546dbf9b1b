"""Tasks on the workers of a Dask scheduler. Adosse only ever connects to it, and listens for nothing."""

import logging
import pickle
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from adosse.errors import InputError, Problem
from adosse.projection.fingerprint import code_fingerprint

_T = TypeVar("_T")
_CONNECTING_SECONDS = 4
_SECONDS_WITH_NO_WORKER = (10, 120)  # at the start, and later, when one may be restarting
_AHEAD = 4  # tasks that are sent for each thread, so that a long study is never held whole


def _run(fingerprint: str, task: bytes) -> Any:
    """On a worker, whose threads share one setting for linear algebra: it is therefore never put back."""
    from threadpoolctl import threadpool_limits

    if fingerprint != code_fingerprint():
        raise ConnectionError("a worker has another release of Adosse: install this one on all of them")
    function = pickle.loads(task)
    threadpool_limits(1, "blas")
    return function()


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def _threads(self, patience: float) -> int:
        """Waits until there are some."""
        deadline = time.monotonic() + patience
        while not (count := sum(self._client.nthreads().values())):
            if time.monotonic() > deadline:
                raise ConnectionError(
                    f"the scheduler at {self._address} has no worker: start one with dask worker"
                )
            time.sleep(0.2)
        return int(count)

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        while True:
            try:
                return future.result(timeout=2)
            except TimeoutError:
                if future.status == "error":
                    raise
                self._threads(_SECONDS_WITH_NO_WORKER[1])
            except KilledWorker:
                raise ConnectionError("each worker that took this task died: they may lack memory") from None
            except FutureCancelledError:
                raise ConnectionError(f"the scheduler at {self._address} was lost") from None

    def results(self, tasks: Sequence[Callable[[], _T]]) -> Generator[_T, None, None]:
        """In order. The scheduler gives a dead worker's tasks to the others."""
        import cloudpickle

        sent = (
            self._client.submit(_run, code_fingerprint(), cloudpickle.dumps(task), pure=False)
            for task in tasks
        )
        waiting = list(islice(sent, _AHEAD * self._threads(_SECONDS_WITH_NO_WORKER[0])))
        while waiting:
            yield self._result(waiting.pop(0))
            waiting += islice(sent, 1)


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    """Certificates come from Dask's own configuration."""
    from distributed import Client
    from distributed.comm import get_address_host_port
    from distributed.utils import silence_logging_cmgr

    try:
        if (
            address.partition("://")[0] not in ("tcp", "tls", address)
            or not get_address_host_port(address, True)[0]
        ):
            raise ValueError(address)
    except ValueError:
        remedy = "Write tcp://HOST:PORT or tls://HOST:PORT."
        raise InputError(
            Problem("this is no scheduler's address", remedy, key="scheduler", value=address)
        ) from None
    try:
        client = Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, TypeError, RuntimeError) as error:
        raise ConnectionError(f"no Dask scheduler answers at {address} ({error})") from None
    with silence_logging_cmgr(logging.CRITICAL):  # Dask logs a traceback for what is raised here anyway
        try:
            yield Cluster(client, address)
        finally:
            client.close(timeout=_CONNECTING_SECONDS)
