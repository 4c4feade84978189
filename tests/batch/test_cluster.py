"""On real Dask clusters, each started here on the loopback interface."""

import os
import socket
import sys
import tomllib
from contextlib import contextmanager

import pytest
from running import PLATE, SAMPLED_PLATE, command, loopback_cluster, written

import cracklife
from cracklife.api import make_ready, opened
from cracklife.batch.plan import plan_of
from cracklife.batch.runner import Runner
from cracklife.cli import running
from cracklife.engine.workers import ClusterLost, Workers, _Parcel, spread, using

SWEEP = '\n[sweep]\n"simulation.seed" = { from = 1, to = 8, steps = 8 }\n'


@pytest.fixture(scope="module")
def client():
    with loopback_cluster(processes=True) as client:
        yield client


def tasks_run(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_samples_give_the_same_numbers_on_a_cluster(client, tmp_path):
    case, before = written(tmp_path / "case.toml", SAMPLED_PLATE), tasks_run(client)
    ran = command("run", case, "--json", "--scheduler", client.scheduler.address)
    assert ran.json == cracklife.run(case, workers=1).to_dict()
    assert tasks_run(client) > before + 1


def test_tasks_reach_the_workers_as_they_are(client):
    with using(Workers(client=client)):
        assert list(spread(len, [(abs, -1), [1, 2, 3]])) == [2, 3]


@contextmanager
def worker_killed_after_two_tasks(client):
    client.wait_for_workers(2, timeout=120)
    process = min(client.run(os.getpid).values())
    victims = [process]

    def progress(label, finished, total):
        if 2 <= finished < total and victims:
            os.kill(victims.pop(), 9)

    yield Workers(client=client, progress=progress)
    assert not victims
    assert process not in client.run(os.getpid, on_error="ignore").values()


def test_a_worker_killed_among_the_samples_changes_nothing(client):
    case = tomllib.loads(SAMPLED_PLATE.replace("200000", "2000000"))
    with worker_killed_after_two_tasks(client) as workers, using(workers):
        result = make_ready(opened(case)).solve()
    assert result == cracklife.run(case)


def test_a_worker_killed_in_a_sweep_changes_nothing(client):
    case = tomllib.loads(SAMPLED_PLATE.replace("200000", "20000") + SWEEP)
    with worker_killed_after_two_tasks(client) as workers:
        batch = Runner(plan_of(case)).run(workers)
    assert not batch.failed
    assert batch.to_dict() == cracklife.run_batch(case, workers=1).to_dict()


def test_a_cluster_that_goes_away_is_reported():
    with loopback_cluster(processes=False, workers=1) as client, using(Workers(client=client)):
        results = spread(abs, range(100))
        next(results)
        client.close()
        with pytest.raises(ClusterLost):
            list(results)


def test_a_worker_with_another_version_refuses_the_work():
    parcel = _Parcel(abs, -1)
    parcel.version = "0.0.0"
    with pytest.raises(cracklife.CracklifeError, match=r"install 0\.0\.0 on every worker"):
        parcel()


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(running, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        ran = command("run", written(tmp_path / "case.toml", PLATE), "--scheduler", address)
    assert ran.status == 1
    assert f"no Dask scheduler answers at {address}" in ran.err


def test_without_the_extra_the_line_that_installs_it_is_given(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = command("run", written(tmp_path / "case.toml", PLATE), "--scheduler", "never-used")
    assert ran.status == 2
    assert "[cluster]" in ran.err
