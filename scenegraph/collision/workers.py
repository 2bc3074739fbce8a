"""Exact tests spread over threads, or over an executor whose workers keep the geometry."""

from __future__ import annotations

import os
import pickle
import tempfile
import threading
import uuid
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import attrs

from scenegraph.collision.exact import Judge
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.support.messages import describe
from scenegraph.support.progress import Progress

Tasks: TypeAlias = list[tuple[Any, ...]]
#: Where a worker finds the judge: itself, a file, its pickle, or only in its own memory.
Source: TypeAlias = Judge | Path | bytes | None

_PROCESS = uuid.uuid4().hex
#: The judges of the latest few checks that this process worked on, by token.
_judges: dict[str, Judge] = {}
_loading = threading.Lock()


@attrs.frozen
class Workers:
    """Runs methods of one judge. Results do not depend on where they were computed."""

    _judge: Judge
    _token: str
    _source: Source
    _executor: Executor
    _batches: int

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
        token = uuid.uuid4().hex
        source: Any = judge
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(cores))
        elif hasattr(client, "run") and hasattr(client, "get_executor"):
            # Not scatter: Dask drops idle copies of scattered data, and then sends them again.
            source = None
            try:
                client.run(_keep, token, pickle.dumps(judge))
            except Exception as error:  # whatever a worker raised
                raise BadValueError(
                    f"the Dask workers could not take the geometry ({error!r}); "
                    "each needs this version of scenegraph installed"
                ) from error
            executor = client.get_executor(pure=False) if executor is client else executor
            cores = max(sum(client.nthreads().values()), 1)
        elif not callable(getattr(executor, "submit", None)):
            raise BadTypeError(
                "executor must be a concurrent.futures.Executor or a Dask Client, "
                f"got {describe(executor)}"
            )
        elif not isinstance(executor, ThreadPoolExecutor):
            source = Path(stack.enter_context(tempfile.TemporaryDirectory()), token)
            source.write_bytes(pickle.dumps(judge))
        yield Workers(judge, token, source, executor, 4 * cores)


def _work(token: str, source: Source, method: str, tasks: Tasks) -> list[Any] | str:
    if isinstance(source, Path | bytes):
        _keep(token, source)
    judge = source if isinstance(source, Judge) else _judges.get(token)
    if judge is None:
        return f"{_PROCESS}-{os.getpid()}"
    return [getattr(judge, method)(*task) for task in tasks]


def _keep(token: str, source: Path | bytes) -> None:
    with _loading:
        if token in _judges:
            return
        try:
            data = source.read_bytes() if isinstance(source, Path) else source
        except OSError:
            return  # the file is on another machine
        for old in list(_judges)[:-3]:
            del _judges[old]
        _judges[token] = pickle.loads(data)
