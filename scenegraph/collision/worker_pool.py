"""`WorkerPool`: narrow-phase queries on threads, or on an executor whose workers keep the meshes.

The meshes are large and a query is small, so the `NarrowPhase` reaches each worker only once.
Threads share it, processes read it from a file, and a Dask cluster is sent it beforehand. A worker
that still lacks it says so, and is sent it with a later batch.
"""

import os
import pickle
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs

from scenegraph.collision.narrow_phase import NarrowPhase
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.support.messages import describe
from scenegraph.support.progress import Progress

#: Where a worker finds the narrow phase: itself, a file, its pickle, or only in its own memory.
type _Source = NarrowPhase | Path | bytes | None

_BATCHES_PER_CORE = 4
_LARGEST_BATCH = 64
#: After some queries that took less than this many seconds, more are taken at once.
_QUICK = 0.05


@attrs.frozen(eq=False)
class _Batch[Query, Answer]:
    """Some queries, and the function of a `NarrowPhase` that answers them."""

    method: Callable[[NarrowPhase, list[Query]], list[Answer]]
    queries: list[Query]
    #: Has an item once nobody waits for the answers. Only a thread of this process can see that.
    abandoned: list[bool]


@attrs.frozen
class _LacksGeometry:
    """A worker's reply when it cannot find the narrow phase."""

    worker: str


@attrs.frozen
class WorkerPool:
    """Answers queries in batches. An answer does not depend on where it was computed."""

    narrow_phase: NarrowPhase
    executor: Executor
    cores: int
    source: _Source
    #: What the workers keep this narrow phase under.
    token: str

    def map[Query, Answer](
        self,
        method: Callable[[NarrowPhase, list[Query]], list[Answer]],
        queries: list[Query],
        progress: Progress | None = None,
    ) -> list[Answer]:
        """The answers of `method(narrow_phase, batch)`, in order. `progress` counts queries."""
        size = min(len(queries) // (_BATCHES_PER_CORE * self.cores) + 1, _LARGEST_BATCH)
        starts = range(0, len(queries), size)
        batches = [_Batch(method, queries[start : start + size], []) for start in starts]
        answers: dict[_Batch[Query, Answer], list[Answer]] = {}
        done = 0
        # An executor cannot address a worker. One that lacks the geometry answers with its name,
        # and the next round opens with one batch that carries it for each name.
        lacking: set[str] = set()
        while len(answers) < len(batches):
            waiting = [batch for batch in batches if batch not in answers]
            with self._submitted(waiting, with_geometry=len(lacking)) as futures:
                lacking = set()
                for batch, future in zip(waiting, futures, strict=True):
                    reply = future.result()
                    if isinstance(reply, _LacksGeometry):
                        lacking.add(reply.worker)
                        continue
                    answers[batch] = reply
                    done += len(reply)
                    if progress:
                        progress(done, len(queries))
        return [answer for batch in batches for answer in answers[batch]]

    @contextmanager
    def _submitted[Query, Answer](
        self, batches: list[_Batch[Query, Answer]], with_geometry: int
    ) -> Iterator[list[Future[list[Answer] | _LacksGeometry]]]:
        """A future for each batch, of which the first `with_geometry` carry the narrow phase.

        After an error or Ctrl-C, those that have not started are cancelled, and the rest abandoned.
        """
        pickled = pickle.dumps(self.narrow_phase) if with_geometry else None
        futures = []
        try:
            for number, batch in enumerate(batches):
                source = pickled if number < with_geometry else self.source
                futures.append(self.executor.submit(_run_batch, self.token, source, batch))
            yield futures
        except BaseException:
            for future in futures:
                future.cancel()
            for batch in batches:
                batch.abandoned.append(True)
            raise


@contextmanager
def open_pool(narrow_phase: NarrowPhase, executor: Any = None) -> Iterator[WorkerPool]:
    """A pool on an executor or a Dask client, which stays open; by default a thread a core."""
    token = uuid.uuid4().hex
    cores = os.process_cpu_count() or 1
    client = getattr(executor, "_client", executor)  # Dask's executor knows its client
    if executor is None:
        threads = ThreadPoolExecutor(cores)
        try:
            yield WorkerPool(narrow_phase, threads, cores, source=narrow_phase, token=token)
        except BaseException:
            threads.shutdown(wait=False)  # Ctrl-C does not wait for a query to end
            raise
        threads.shutdown()
    elif hasattr(client, "run") and hasattr(client, "get_executor"):
        _send_to_dask_workers(client, token, narrow_phase)
        if executor is client:
            executor = client.get_executor(pure=False)
        cores = max(sum(client.nthreads().values()), 1)
        yield WorkerPool(narrow_phase, executor, cores, source=None, token=token)
    elif isinstance(executor, ThreadPoolExecutor):
        yield WorkerPool(narrow_phase, executor, cores, source=narrow_phase, token=token)
    elif callable(getattr(executor, "submit", None)):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, token)
            file.write_bytes(pickle.dumps(narrow_phase))
            yield WorkerPool(narrow_phase, executor, cores, source=file, token=token)
    else:
        raise BadTypeError(
            "executor must be a concurrent.futures.Executor or a Dask Client, "
            f"got {describe(executor)}"
        )


def _send_to_dask_workers(client: Any, token: str, narrow_phase: NarrowPhase) -> None:
    # Not scatter: Dask drops idle copies of scattered data, and then sends them again.
    try:
        client.run(_load, token, pickle.dumps(narrow_phase))
    except Exception as error:  # whatever a worker raised
        raise BadValueError(
            f"the Dask workers could not take the geometry ({error!r}); "
            "each needs this version of scenegraph installed"
        ) from error


# What follows runs in a worker.

#: With the process id, which tells forks apart, this names a worker on any machine.
_PROCESS = uuid.uuid4().hex
#: The narrow phases of the latest few checks that this process worked on, by token.
_loaded: dict[str, NarrowPhase] = {}
_MOST_LOADED = 4
_loading = threading.Lock()


def _run_batch[Query, Answer](
    token: str, source: _Source, batch: _Batch[Query, Answer]
) -> list[Answer] | _LacksGeometry:
    if isinstance(source, Path | bytes):
        _load(token, source)
    narrow_phase = source if isinstance(source, NarrowPhase) else _loaded.get(token)
    if narrow_phase is None:
        return _LacksGeometry(worker=f"{_PROCESS}-{os.getpid()}")

    # Queries go faster many at a time, but only between calls can the work be abandoned.
    answers: list[Answer] = []
    size = 1
    while len(answers) < len(batch.queries) and not batch.abandoned:
        started = time.perf_counter()
        answers += batch.method(narrow_phase, batch.queries[len(answers) :][:size])
        is_quick = time.perf_counter() - started < _QUICK
        size = 8 * size if is_quick else 1
    return answers


def _load(token: str, source: Path | bytes) -> None:
    """Keep a pickled narrow phase in `_loaded`, unless it is there or its file is out of reach."""
    with _loading:
        if token in _loaded:
            return
        try:
            pickled = source.read_bytes() if isinstance(source, Path) else source
        except OSError:
            return  # the file is on another machine
        if len(_loaded) == _MOST_LOADED:
            oldest = next(iter(_loaded))
            del _loaded[oldest]
        _loaded[token] = pickle.loads(pickled)
