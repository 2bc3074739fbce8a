"""Exact tests spread over threads, or over an executor whose workers keep the geometry."""

from __future__ import annotations

import os
import pickle
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from scenegraph.analysis.exact import Judge
from scenegraph.errors import BadTypeError, describe

Progress: TypeAlias = Callable[[int, int], object]
Tasks: TypeAlias = list[tuple[Any, ...]]

_PROCESS = uuid.uuid4().hex
#: The judges of the latest few checks that this process worked on, by token.
_judges: dict[str, Judge] = {}
_loading = threading.Lock()


class Workers:
    """Runs methods of one judge. Results do not depend on where they were computed."""

    def __init__(self, judge: Judge, executor: Executor, source: Any, batches: int) -> None:
        self._judge, self._executor, self._source, self._batches = judge, executor, source, batches
        self._token = uuid.uuid4().hex

    def run(self, method: str, tasks: Tasks, progress: Progress | None = None) -> list[Any]:
        """The result of a method for each tuple of arguments."""
        size = min(len(tasks) // self._batches + 1, 64)
        waiting = list(range(0, len(tasks), size))
        results: list[Any] = [None] * len(tasks)
        done, lacking = 0, set[str]()
        # An executor cannot address a worker. One that lacks the geometry answers with its name,
        # and the next round opens with one batch that carries it for each name.
        while waiting:
            sources = [pickle.dumps(self._judge)] * len(lacking) if lacking else []
            futures: dict[int, Future[Any]] = {}
            try:
                for start in waiting:
                    source = sources.pop() if sources else self._source
                    batch = tasks[start : start + size]
                    futures[start] = self._executor.submit(
                        _work, self._token, source, method, batch
                    )
                waiting, lacking = [], set()
                for start, future in futures.items():
                    if isinstance(answer := future.result(), str):
                        waiting.append(start)
                        lacking.add(answer)
                        continue
                    results[start : start + size] = answer
                    done += len(answer)
                    if progress:
                        progress(done, len(tasks))
            finally:
                for future in futures.values():
                    future.cancel()
        return results


@contextmanager
def workers(judge: Judge, executor: Any = None) -> Iterator[Workers]:
    """Workers on an executor or a Dask client, which stays open; by default a thread a core."""
    with ExitStack() as stack:
        affinity = getattr(os, "sched_getaffinity", None)
        cores = len(affinity(0)) if affinity else os.cpu_count() or 1
        client = getattr(executor, "_client", executor)  # Dask's executor knows its client
        source: Any = judge
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(cores))
        elif hasattr(client, "scatter") and hasattr(client, "get_executor"):
            # Dask copies scattered data to a worker when a task there first needs it, and keeps it.
            source = client.scatter(pickle.dumps(judge), hash=False)
            stack.callback(source.release)
            executor = client.get_executor(pure=False) if executor is client else executor
            cores = max(sum(client.nthreads().values()), 1)
        elif not callable(getattr(executor, "submit", None)):
            raise BadTypeError(
                "executor must be a concurrent.futures.Executor or a Dask Client, "
                f"got {describe(executor)}"
            )
        elif not isinstance(executor, ThreadPoolExecutor):
            source = Path(stack.enter_context(tempfile.TemporaryDirectory()), uuid.uuid4().hex)
            source.write_bytes(pickle.dumps(judge))
        yield Workers(judge, executor, source, 4 * cores)


def _work(token: str, source: Judge | Path | bytes, method: str, tasks: Tasks) -> list[Any] | str:
    judge = source if isinstance(source, Judge) else _kept(token, source)
    if judge is None:
        return f"{_PROCESS}-{os.getpid()}"
    return [getattr(judge, method)(*task) for task in tasks]


def _kept(token: str, source: Path | bytes) -> Judge | None:
    with _loading:
        if token not in _judges:
            try:
                data = source.read_bytes() if isinstance(source, Path) else source
            except OSError:
                return None  # the file is on another machine
            for old in list(_judges)[:-3]:
                del _judges[old]
            _judges[token] = pickle.loads(data)
        return _judges[token]
