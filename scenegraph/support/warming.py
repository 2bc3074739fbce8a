"""`Warmth`: when a job that NumPy can do is worth a compiled kernel."""

#: Loading numba takes about half of this many seconds, and a first compilation a few times it.
_WORTH_SECONDS = 1.0


class Warmth:
    """How long this process has spent on one kind of job, without the kernel for it.

    The time is estimated from the size of each job, not measured, so that a program repeats itself.
    """

    def __init__(self) -> None:
        self._seconds = 0.0

    def is_worth_compiling(self, seconds: float) -> bool:
        """Count a job that would take NumPy some seconds. Once this is true, it stays so."""
        self._seconds += seconds
        return self._seconds >= _WORTH_SECONDS

    def heat(self) -> None:
        """Use the kernel from now on."""
        self._seconds += _WORTH_SECONDS
