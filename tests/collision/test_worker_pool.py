import json
import multiprocessing
import pickle
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import scenegraph as sg
from scenegraph.cli.app import main
from scenegraph.collision import worker_pool
from scenegraph.collision.collider import Collider
from scenegraph.collision.narrow_phase import NarrowPhase
from tests.support import ROOT, need

OPTIONS = {"step": 6, "clearance": 1.5}


@pytest.fixture(scope="module")
def model():
    model = sg.Assembly("model")
    model.add(sg.Part("ring", sg.torus(major_radius=20, minor_radius=3, segments=12)))
    model.add(sg.Part("post", sg.box(4, 4, 4)), at=sg.translate(-2, -2, 26.5))
    model.add(sg.Part("paddle", sg.box(2, 25, 2)), joint=sg.Revolute(axis=sg.X))
    return model


@pytest.fixture(scope="module")
def alone(model):
    found = sg.sweep(model, **OPTIONS)
    assert {clash.kind for clash in found} == {"overlap", "near"}
    return found


@pytest.fixture(scope="module")
def client():
    distributed = need("distributed")
    # Even with no dashboard the scheduler serves HTTP, so that too gets a free port on loopback.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": quiet}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_threads_and_processes_give_the_same(model, alone):
    spawn = multiprocessing.get_context("spawn")
    for executor in ThreadPoolExecutor(1), ProcessPoolExecutor(2, mp_context=spawn):
        with executor:
            assert sg.sweep(model, executor=executor, **OPTIONS) == alone


@pytest.mark.parametrize("budget", [None, 60])
def test_a_proof_gives_the_same_verdicts_anywhere(model, client, budget):
    def verdicts(executor):
        found = sg.sweep(model, executor=executor, budget=budget)
        return list(found), found.unproved, found.proved, found.configurations

    here = verdicts(None)
    assert here[0]
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as processes:
        assert verdicts(processes) == verdicts(client) == here


def test_an_interrupted_sweep_abandons_the_batches_under_way(model, monkeypatch):
    started, may_go_on, asked = threading.Event(), threading.Event(), []

    def slow(narrow_phase, queries):
        asked.extend(queries)
        started.set()
        may_go_on.wait()
        return [None] * len(queries)

    def interrupt(future):
        started.wait()
        raise KeyboardInterrupt

    monkeypatch.setattr(NarrowPhase, "clashes", slow)
    monkeypatch.setattr(Future, "result", interrupt)
    with ThreadPoolExecutor(1) as thread:
        with pytest.raises(KeyboardInterrupt):
            sg.sweep(model, step=0.1, executor=thread)
        may_go_on.set()
    assert len(asked) == 1


class Elsewhere(Executor):
    """Three workers in turn, each with its own memory, and none with our files."""

    def __init__(self, monkeypatch):
        self.patch, self.memories, self.calls, self.sent = monkeypatch, [{}, {}, {}], 0, []

    def submit(self, function, *arguments):
        self.calls += 1
        name = self.calls % 3
        self.patch.setattr(worker_pool, "_loaded", self.memories[name])
        self.patch.setattr(worker_pool, "_PROCESS", str(name))
        self.sent += [name for a in arguments if isinstance(a, bytes)]
        arguments = [a / "gone" if isinstance(a, Path) else a for a in arguments]
        future = Future()
        future.set_result(function(*pickle.loads(pickle.dumps(arguments))))
        return future


def test_workers_on_other_machines_get_the_geometry_once(model, alone, monkeypatch):
    executor = Elsewhere(monkeypatch)
    assert sg.sweep(model, executor=executor, **OPTIONS) == alone
    assert sorted(executor.sent) == [0, 1, 2]


def test_a_dask_cluster_gives_the_same(model, alone, client, monkeypatch):
    client.run(lambda: worker_pool._loaded.clear())
    pickled, reduce = [], Collider.__reduce__
    monkeypatch.setattr(Collider, "__reduce__", lambda self: pickled.append(1) or reduce(self))
    assert sg.sweep(model, executor=client, **OPTIONS) == alone
    assert len(pickled) == 3  # each part once, and never with a task
    assert list(client.run(lambda: len(worker_pool._loaded)).values()) == [1, 1]
    assert sg.sweep(model, executor=client.get_executor(), **OPTIONS) == alone


def test_the_command_takes_a_scheduler(client, capsys):
    command = ["check", str(ROOT / "examples" / "gearbox.py"), "--set", "backlash=-0.1"]
    command += ["--select", "#gear", "--sweep", "input=0:20", "--step", "5", "--json"]
    assert main(command) == 1
    here = json.loads(capsys.readouterr().out)
    assert main([*command, "--scheduler", client.scheduler.address]) == 1
    assert json.loads(capsys.readouterr().out) == here
