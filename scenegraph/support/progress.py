"""How long work tells its caller how far it is."""

from collections.abc import Callable

#: Called as `progress(done, total)`.
type Progress = Callable[[int, int], object]

_TOTAL = 1000


class RisingProgress:
    """Passes on shares of some work, from 0 to 1, but only when they rise."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._done = -1

    def tell(self, share: float) -> None:
        """Say what share of all the work is done."""
        done = int(share * _TOTAL)
        if done > self._done:
            self._done = done
            self._progress(done, _TOTAL)

    def between(self, start: float, end: float) -> Callable[[float], None]:
        """A `tell` for one part of the work, which takes the whole from `start` to `end`."""
        return lambda share: self.tell(start + (end - start) * min(share, 1))


def shared_out(progress: Progress | None, count: int) -> list[Progress | None]:
    """One for each of `count` jobs that are done in turn, which count as equal shares."""
    if progress is None or count == 1:
        return [progress] * count
    whole = RisingProgress(progress)

    def of_job(number: int) -> Progress:
        return lambda done, total: whole.tell((number + (done / total if total else 1)) / count)

    return list(map(of_job, range(count)))
