"""The clock that orders edits.

An edit stamps what it changes with the time. A cached result notes when it was made, and is good
while nothing that it was made from has a later stamp. So a reader never has to clear a flag, or
write to anything that another reader depends on.
"""

import itertools
from collections.abc import Callable

#: Returns a number greater than any that it returned before, in any thread.
tick: Callable[[], int] = itertools.count(1).__next__
