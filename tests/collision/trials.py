"""Planted obstacles. `python -m tests.collision.trials 1000` runs so many, and prints a tally."""

import sys
from collections import Counter
from typing import NamedTuple

import numpy as np

from tests.collision import mechanisms

SMALL_BUDGETS = (3, 40, 500)


class Trial(NamedTuple):
    kind: str
    joint_count: int
    is_grazing: bool
    #: "clash", "unproved" or "proved": by default, with each small budget, and of the clear twin.
    verdict: str
    small_verdicts: list
    twin_verdict: str | None


def verdict_of(mechanism, **options):
    """A clash counts only if a check of that one pose agrees."""
    found = mechanism.sweep(**options)
    if found:
        assert mechanism.clashes_at(np.array(list(found[0].worst.values())))
        return "clash"
    assert found.proved != bool(found.unproved)
    return "proved" if found.proved else "unproved"


def run(seed):
    random = np.random.default_rng(seed)
    mechanism, is_grazing = mechanisms.random_mechanism(random), bool(seed % 2)
    plant = mechanisms.plant_grazing if is_grazing else mechanisms.plant_deep
    move_clear = plant(mechanism, random)
    verdict = verdict_of(mechanism)
    small_verdicts = [verdict_of(mechanism, budget=budget) for budget in SMALL_BUDGETS]
    twin_verdict = None
    if is_grazing and (mechanism.joint_count <= 3 or mechanism.motion):
        move_clear()
        twin_verdict = verdict_of(mechanism)
    return Trial(
        mechanism.kind, mechanism.joint_count, is_grazing, verdict, small_verdicts, twin_verdict
    )


if __name__ == "__main__":
    tally = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        trial = run(seed)
        print(seed, *trial, flush=True)
        group = "up to 3 joints" if trial.joint_count <= 3 else "4 to 6 joints"
        tally[group, "grazing" if trial.is_grazing else "deep", trial.verdict] += 1
        tally.update(("any", "small budget", verdict) for verdict in trial.small_verdicts)
        if trial.twin_verdict:
            tally[group, "clear twin", trial.twin_verdict] += 1
    for key, count in sorted(tally.items()):
        print(*key, count, sep="\t")
