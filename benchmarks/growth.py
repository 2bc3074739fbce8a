"""Ways of working that could hide a quadratic cost. They have no peer: see `--growth`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import scenegraph as sg
from benchmarks.harness import Trial, Work
from benchmarks.poses import CUBE

STEP = sg.translate(1)


def chain(order: int, count: int) -> Any:
    links = [sg.Assembly("a") for _ in range(count + 1)]
    for i in range(count)[::order]:
        links[i].add(links[i + 1], STEP)
    tip = "/".join("a" * count)
    return links[0].world(tip), links[0].flatten()[tip].path


def siblings(count: int) -> Any:
    model = sg.Assembly("flat")
    for _ in range(count):
        model.add(CUBE, STEP)
    return model.flatten().paths


def edits(count: int) -> Any:
    model = sg.Assembly("flat")
    for i, node in enumerate(model.add_each(CUBE, sg.linear_pattern(count, sg.X))):
        node.move(STEP)
        model.rename(node.name, f"renamed{i}")
        model.world(node.name)
        if i % 2:
            model.remove(node.name)
        if i % (count // 10) == 0:
            model.flatten()


def mates(count: int) -> Any:
    model = sg.Assembly("snake")
    last = model.add(CUBE, joint=sg.Revolute())
    for _ in range(count):
        leader, last = last, model.mate(CUBE, to=last.name, offset=STEP, joint=sg.Revolute())
        model.couple(last.name, to=leader.name)
    return model.flatten({"cube": 1}), model.world(last.name)


def trial(job: Callable[[int], Any], count: int, scale: int) -> Trial:
    return Trial(partial(job, count * scale), lambda _: None)


WORK = [
    Work(key, title, partial(trial, job, count))
    for key, title, job, count in [
        (
            "top-down",
            "build a chain of 10,000 top-down, and read its tip",
            partial(chain, 1),
            10_000,
        ),
        ("bottom-up", "the same, bottom-up", partial(chain, -1), 10_000),
        ("siblings", "100,000 siblings with default names", siblings, 100_000),
        ("edits", "move, rename and remove 10,000 nodes, with 10 flattens", edits, 10_000),
        ("mates", "a chain of 10,000 mated, coupled joints", mates, 10_000),
    ]
]
