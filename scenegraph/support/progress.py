"""How long work tells its caller how far it is."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

#: Called as `progress(done, total)`.
Progress: TypeAlias = Callable[[int, int], object]
