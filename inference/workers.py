"""Running tasks on this machine's cores or on a Dask cluster, with results in order."""

import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

from .errors import FitInputError

Task = TypeVar("Task")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10


def in_order(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    jobs: int | None,
    scheduler: str | None,
) -> Generator[Result, None, None]:
    """Closing the generator stops the work that is under way."""
    if scheduler is not None:
        yield from _on_cluster(function, tasks, scheduler)
    elif jobs == 1:
        yield from map(function, tasks)
    else:
        yield from _on_cores(function, tasks, jobs)


def _on_cores(
    function: Callable[[Task], Result], tasks: Iterable[Task], jobs: int | None
) -> Generator[Result, None, None]:
    from joblib import Parallel, delayed

    pool = Parallel(jobs or -1, return_as="generator", batch_size=1, initializer=_ignore_ctrl_c)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="joblib")  # it reports the tasks it cancels
        yield from pool(delayed(function)(task) for task in tasks)


def _ignore_ctrl_c() -> None:
    """The terminal sends it to the workers too, but the parent is the one to stop them."""
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _on_cluster(
    function: Callable[[Task], Result], tasks: Iterable[Task], scheduler: str
) -> Generator[Result, None, None]:
    with _client(scheduler) as client:
        threads = sum(client.nthreads().values())
        if not threads:
            raise FitInputError(f"the Dask scheduler at {scheduler} has no workers")
        pending: deque[Any] = deque()
        for task in tasks:
            pending.append(client.submit(function, task, pure=False))
            if len(pending) > 4 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _client(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise FitInputError("a scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise FitInputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
