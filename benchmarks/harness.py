"""Describing a piece of work, and timing one contender at it in a process of its own."""

import gc
import multiprocessing
import re
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

_QUICK_SECONDS = 0.3


class Trial(NamedTuple):
    """`run` is timed. `answer` turns its result into numbers that every contender must match.

    With `prepare`, each run is given a fresh, untimed result of it, so that no cache carries over.
    `calls` is how many operations one run makes, for work too short to time alone.
    """

    run: Callable[..., Any]
    answer: Callable[[Any], Any] = lambda result: result
    prepare: Callable[[], Any] | None = None
    calls: int = 1


class Peer(NamedTuple):
    """A run says so if the ratio of its time to ours has fallen below `floor`."""

    name: str
    setup: Callable[[int], Trial]
    floor: float | None = None
    same_answer: bool = True


class Work(NamedTuple):
    """Each `setup` takes a scale, 1 or 10, and must pickle."""

    key: str
    title: str
    setup: Callable[[int], Trial]
    peers: tuple[Peer, ...] = ()
    tolerance: float = 1e-6
    scales: bool = True


class Result(NamedTuple):
    seconds: float
    megabytes: float | None
    answer: Any


def measure(setup: Callable[[int], Trial], scale: int) -> Result:
    """The median time, and the peak memory above what was in use before the first run."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, setup, scale).result()


def measure_in_turn(setups: list[Callable[[int], Trial]]) -> list[Result]:
    """Of each contender. Quick work is at the mercy of the moment, so it gets the best of three."""
    rounds = [[measure(setup, 1) for setup in setups]]
    if max(result.seconds for result in rounds[0]) < _QUICK_SECONDS:
        rounds += [[measure(setup, 1) for setup in setups] for _ in range(2)]
    return [min(own, key=lambda result: result.seconds) for own in zip(*rounds, strict=True)]


def _measure(setup: Callable[[int], Trial], scale: int) -> Result:
    trial, times = setup(scale), list[float]()
    megabytes = answer = None
    # At least 3 runs, then more for up to 2 s; a run of over 10 s is made only once.
    while len(times) < (3 if sum(times) < 10 else 1) or (sum(times) < 2 and len(times) < 41):
        given = (trial.prepare(),) if trial.prepare else ()
        gc.collect()
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5", encoding="ascii")  # resets the peak
        before, start = _peak(), time.perf_counter()
        result = trial.run(*given)
        times.append(time.perf_counter() - start)
        if len(times) == 1:
            megabytes, answer = (
                None if before is None else (_peak() or 0) - before,
                trial.answer(result),
            )
        del result, given
    return Result(statistics.median(times) / trial.calls, megabytes, answer)


def _peak() -> float | None:
    """Peak resident megabytes, where the system tells (Linux)."""
    with suppress(OSError):
        status = Path("/proc/self/status").read_text(encoding="utf-8")
        return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e6
    return None
