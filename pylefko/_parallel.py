"""Running a job for each replicate or group, in turn or on the user's executor, with the same results."""

import copy
import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from pylefko._errors import Held, InputError, PylefkoError, warn, warnings_held
from pylefko._progress import progress, progress_hidden
from pylefko.kernels.random import RandomStream, private_stream

Result = TypeVar("Result")

_SECONDS_BETWEEN_LOOKS = 0.2  # on Windows, Ctrl-C does not end a wait that has no limit
_PICKLING_ERRORS = (pickle.PickleError, AttributeError, TypeError, ImportError)


def check_executor(executor: Any) -> None:
    if executor is not None and not isinstance(executor, Executor):
        hint = " For a Dask client, pass client.get_executor()." * hasattr(executor, "get_executor")
        raise InputError(
            "executor must be a concurrent.futures.Executor, such as ProcessPoolExecutor(), "
            f"not {executor!r:.60}.{hint}"
        )


def for_replicates(
    jobs: Sequence[Callable[[], Result]],
    executor: Executor | None,
    stream: RandomStream | None = None,
    draws: Sequence[Callable[[], object]] | None = None,
    quiet: bool = False,
) -> list[Result]:
    """Each job's result. The streams are as in ``run_jobs``, and each distinct warning is issued once."""
    named = {f"Replicate {number}": job for number, job in enumerate(jobs, 1)}
    outcomes = run_jobs(named, "Replicates", executor, stream, draws, quiet)
    for message, category in dict.fromkeys(each for outcome in outcomes for each in outcome.warnings):
        warn(message, category)
    return [outcome.result for outcome in outcomes]


@dataclass(frozen=True)
class Outcome(Generic[Result]):
    result: Result
    warnings: Held
    end: Any  # the state of the job's stream, or None


def run_jobs(
    jobs: Mapping[str, Callable[[], Result]],
    label: str,
    executor: Executor | None,
    stream: RandomStream | None = None,
    draws: Sequence[Callable[[], object]] | None = None,
    quiet: bool = False,
) -> list[Outcome[Result]]:
    """Run jobs, by their names, that take their random numbers from ``stream_for(None)``.

    Without ``draws``, every job starts where ``stream`` stands. With them, each starts where the one before
    it ends: a job's draw takes the job's random numbers and does none of its work, so that an executor can
    start all jobs at once. ``stream`` moves only if all of them finish.
    """
    check_executor(executor)
    ahead = copy.deepcopy(stream)
    if executor is None:
        outcomes = [
            _run(name, job, ahead if draws else copy.deepcopy(stream))
            for name, job in progress(jobs.items(), label, quiet=quiet)
        ]
    else:
        outcomes = _on_executor(executor, _tasks(jobs, ahead, draws), label, quiet)
    if stream is not None and outcomes:
        start, ends = stream.state, [outcome.end for outcome in outcomes]
        if draws and ahead and not np.array_equal(ends[-1], ahead.state):
            raise PylefkoError(
                "The replicates did not draw as foreseen. Leave executor out, and report this."
            )
        stream._reseed(ends[-1] if draws else next((end for end in ends if (end != start).any()), start))
    return outcomes


@contextmanager
def _errors_named(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except Exception as error:
        error.add_note(f"Raised in: {name}.")
        raise


def _run(name: str, job: Callable[[], Result], stream: RandomStream | None) -> Outcome[Result]:
    with private_stream(stream) if stream else nullcontext(), warnings_held() as held, _errors_named(name):
        return Outcome(job(), held, stream and stream.state)


class _Task:
    """What travels to a worker. Dask would take a dataclass or a tuple apart."""

    def __init__(self, name: str, job: Callable[[], Any], stream: RandomStream | None) -> None:
        self.name, self.job, self.stream = name, job, stream

    def __call__(self) -> Outcome[Any]:
        with progress_hidden():
            return _run(self.name, self.job, copy.deepcopy(self.stream))


def _tasks(
    jobs: Mapping[str, Callable[[], Any]],
    ahead: RandomStream | None,
    draws: Sequence[Callable[[], object]] | None,
) -> Iterator[_Task]:
    for place, (name, job) in enumerate(jobs.items()):
        task = _Task(name, job, copy.deepcopy(ahead))
        if draws:
            _run(name, draws[place], ahead)
        yield task


def _on_executor(executor: Executor, tasks: Iterator[_Task], label: str, quiet: bool) -> list[Outcome[Any]]:
    futures: list[Future[Outcome[Any]]] = []
    try:
        for task in tasks:
            futures.append(_submitted(executor, task))
        return [_awaited(future) for future in progress(futures, label, quiet=quiet)]
    finally:
        # From the back, so that a worker that comes free finds nothing more to start.
        for future in reversed(futures):
            future.cancel()


def _submitted(executor: Executor, task: _Task) -> Future[Outcome[Any]]:
    from concurrent.futures import ProcessPoolExecutor

    try:
        if isinstance(executor, ProcessPoolExecutor):
            # A worker that fails to unpickle its own task dies, and that breaks the whole pool.
            return executor.submit(partial(_unpickled_and_run, task.name, pickle.dumps(task)))
        return executor.submit(task)
    except _PICKLING_ERRORS as error:
        raise _cannot_travel(task.name, error) from error


def _unpickled_and_run(name: str, pickled: bytes) -> Any:
    try:
        task = pickle.loads(pickled)
    except _PICKLING_ERRORS as error:
        raise _cannot_travel(name, error) from error
    return task()


def _cannot_travel(name: str, error: Exception) -> InputError:
    return InputError(
        f"{name} cannot be sent to the executor's workers ({error!s:.200}). Define your function at the top "
        "level of a module that they can import, not as a lambda or in a notebook, or use a ThreadPoolExecutor."
    )


def _awaited(future: Future[Result]) -> Result:
    while not future.done():
        wait([future], _SECONDS_BETWEEN_LOOKS)
    return future.result()
