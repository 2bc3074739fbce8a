"""Run the work, check that the answers agree, and print a Markdown table."""

import argparse
import sys
from collections.abc import Iterator

import numpy as np

from benchmarks import (
    booleans,
    clashes,
    distances,
    exact,
    features,
    files,
    growth,
    pictures,
    poses,
    robots,
    sweeps,
)
from benchmarks.harness import Result, Work, measure, measure_in_turn

WORK = [
    *poses.WORK,
    *robots.WORK,
    *booleans.WORK,
    *exact.WORK,
    *files.WORK,
    *pictures.WORK,
    *clashes.WORK,
    *distances.WORK,
    *features.WORK,
    *growth.WORK,
    *sweeps.WORK,
]


def cost(result: Result) -> str:
    size, unit = next(
        u for u in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")) if result.seconds >= u[0]
    )
    memory = f", {result.megabytes:.0f} MB" if (result.megabytes or 0) >= 1 else ""
    return f"{result.seconds / size:.3g} {unit}{memory}"


def side_by_side(work: Work) -> Iterator[list[str]]:
    ours, *others = measure_in_turn([work.setup, *(peer.setup for peer in work.peers)])
    for i, (peer, theirs) in enumerate(zip(work.peers, others, strict=True)):
        if peer.same_answer:
            size = np.abs(theirs.answer).max(initial=1) * work.tolerance
            np.testing.assert_allclose(
                ours.answer, theirs.answer, 0, size, err_msg=f"{work.title}: {peer.name}"
            )
        ratio = theirs.seconds / ours.seconds
        if peer.floor is not None and ratio < peer.floor:
            warning = (
                f"{work.key}: {ratio:.3g}× {peer.name} is below its floor of {peer.floor:.3g}×"
            )
            print(warning, file=sys.stderr)
        first = [work.title, cost(ours)] if i == 0 else ["", ""]
        yield [
            *first,
            peer.name,
            cost(theirs),
            f"{ratio:.0f}×" if ratio >= 100 else f"{ratio:.3g}×",
        ]


def at_ten_times(work: Work) -> Iterator[list[str]]:
    small, large = measure(work.setup, 1), measure(work.setup, 10)
    yield [work.title, cost(small), cost(large), f"{large.seconds / small.seconds:.1f}×"]


def alone(work: Work) -> Iterator[list[str]]:
    result = measure(work.setup, 1)
    yield [work.title, cost(result), result.answer]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("keys", nargs="*", help=f"only these: {', '.join(w.key for w in WORK)}")
    parser.add_argument(
        "--growth", action="store_true", help="ours alone, at 1 and 10 times the size"
    )
    parser.add_argument("--sweeps", action="store_true", help="the proofs, which have no peer")
    options = parser.parse_args()
    if strange := set(options.keys) - {work.key for work in WORK}:
        parser.error(f"no work is called {', '.join(strange)}")
    sys.stdout.reconfigure(encoding="utf-8")
    if options.sweeps or (options.keys and set(options.keys) <= {w.key for w in sweeps.WORK}):
        header, rows, chosen = ["sweep", "cost", "answer"], alone, sweeps.WORK
    elif options.growth:
        header, rows = ["work", "as above", "ten times the size", "time"], at_ten_times
        chosen = [work for work in WORK if work.scales]
    else:
        chosen = [work for work in WORK if work.peers]
        header, rows = ["work", "scenegraph", "peer", "its cost", "ratio"], side_by_side
    print("|", " | ".join(header), "|\n" + "| --- " * len(header) + "|")
    for work in chosen:
        if work.key in options.keys or not options.keys:
            for row in rows(work):
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
