"""Long jobs on real executors: threads, a process pool, and a Dask cluster on loopback."""

import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_limits

import geostat_widgets as gw
from geostat_widgets import core
from geostat_widgets.core._messages import collecting_notices
from geostat_widgets.core._work import Cancelled, map_chunks, monitored
from geostat_widgets.geodata._gridded import contents

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")

RNG = np.random.default_rng(1)
XY, Z, TARGETS = RNG.random((300, 2)), RNG.normal(size=300), RNG.random((40_000, 2))
VARIOGRAM = core.Variogram("Exp", 0.1, 1, 0.2)
GRID = np.indices((8, 8)).reshape(2, -1).T.astype(float)
ROOK = np.hypot(*(GRID[:, None] - GRID).T) == 1
PEOPLE = RNG.uniform(1, 9, 64)
CASES = RNG.poisson(PEOPLE * np.where(np.arange(64) < 3, 3, 1))


def krige(executor):
    result = core.krige(XY, Z, VARIOGRAM, TARGETS, executor=executor)
    return [result.mean, result.variance]


def krige_locally(executor):
    result = core.krige(XY, Z, VARIOGRAM, TARGETS[:12_000], neighbors=8, executor=executor)
    return [result.mean, result.variance]


def simulate(executor):
    places = TARGETS[:14_000]
    return [core.simulate(XY, Z, VARIOGRAM, places, realizations=2, seed=1, executor=executor)]


def scan(executor):
    options = {"window": "flexible", "replications": 199, "max_clusters": 2, "seed": 2}
    result = core.scan(GRID, CASES, PEOPLE, ROOK, **options, executor=executor)
    return [result.null_maxima, *(cluster.regions for cluster in result.clusters)]


def power_study(executor):
    options = {"total_cases": 200, "window": "flexible", "trials": 50, "replications": 199}
    table = core.power_study(GRID, PEOPLE, ROOK, [[8, 9]], 3, **options, seed=3, executor=executor)
    return [table.counts, table.detections]


def kriging_model(executor):
    model = gw.KrigingModel(gw.datasets.meuse(), "zinc", layer="realization", executor=executor)
    surface = model.surface
    return [*contents(surface)[1].values(), model.predict(model.data.iloc[:9])["prediction"]]


def scan_model(executor):
    model = gw.ScanModel(gw.datasets.nc_sids(), replications=199, max_clusters=2, executor=executor)
    return [model.null_maxima, model.regions["cluster"]]


def power_model(executor):
    options = {"tests": ["circular"], "trials": 50, "replications": 199}
    model = gw.PowerModel(gw.datasets.nc_sids(), **options, executor=executor)
    return [model.distribution["count"], model.detection["found_circular"]]


JOBS = [krige, krige_locally, simulate, scan, power_study, kriging_model, scan_model, power_model]


@pytest.fixture(scope="module", autouse=True)
def one_blas_thread():
    """Dask gives its workers one, and the last bit of a matrix product depends on the number."""
    import scipy.linalg  # noqa: F401  (a limit reaches only the libraries that are loaded)

    with pytest.MonkeyPatch.context() as patch, threadpool_limits(1):
        for name in ("OMP", "OPENBLAS", "MKL"):
            patch.setenv(f"{name}_NUM_THREADS", "1")
        yield


@pytest.fixture(scope="module")
def serial():
    return {job: job(None) for job in JOBS}


@pytest.fixture(scope="module")
def threads():
    with ThreadPoolExecutor(3) as pool:
        yield pool


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        yield pool


@pytest.fixture(scope="module")
def dask():
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


@contextmanager
def spying(executor, midway=lambda: None):
    """List the arguments of every task, and call ``midway`` once some are under way."""
    tasks, submit = [], executor.submit

    def listed(function, *arguments, **options):
        tasks.append(arguments)
        future = submit(function, *arguments, **options)
        if len(tasks) == 5:
            midway()
        return future

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(executor, "submit", listed)
        yield tasks


def copies_in(tasks):
    return sum(payload is not None for _, payload, _ in tasks)


def assert_equal(ours, theirs):
    for a, b in zip(ours, theirs, strict=True):
        np.testing.assert_array_equal(a, b)


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("kind", ["threads", "processes", "dask"])
def test_results_equal_the_serial_ones(request, serial, kind, job):
    assert_equal(job(request.getfixturevalue(kind)), serial[job])


@pytest.mark.parametrize("job", [kriging_model, scan_model, power_model])
def test_models_hand_their_work_to_the_executor(threads, job):
    with spying(threads) as tasks:
        job(threads)
    assert tasks


@pytest.mark.parametrize("kind", ["processes", "dask"])
def test_data_travel_once_to_each_worker_however_many_chunks_and_calls(request, kind):
    executor, data = request.getfixturevalue(kind), np.arange(100_000.0)
    with spying(executor) as tasks:
        for _ in range(3):
            assert list(map_chunks(np.take, data, range(40), executor=executor)) == [*range(40)]
    # A pool cannot be told which worker needs the copy, so that may take some tries.
    assert 1 <= copies_in(tasks) <= (4 if kind == "dask" else 12)
    assert max(len(chunk) for _, _, chunk in tasks) < 100


def test_a_study_does_not_resend_its_map_with_each_step(dask):
    options = {"total_cases": 99, "trials": 400, "replications": 999, "seed": 1}
    with spying(dask) as tasks:
        core.power_study(
            GRID, PEOPLE + 1, None, [[8, 9]], 3, **options, executor=dask.get_executor()
        )
    assert 1 <= copies_in(tasks) <= 4 < len(tasks) / 6


def test_the_cluster_listens_on_loopback_alone(dask):
    pids = [os.getpid(), *dask.run(os.getpid).values()]
    sockets = [socket for pid in pids for socket in psutil.Process(pid).net_connections()]
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_a_test_written_in_a_notebook_runs_on_dask(dask):
    options = {"total_cases": 99, "trials": 8, "seed": 1, "window": lambda cases: [cases.argmax()]}
    there, here = (
        core.power_study(GRID, PEOPLE, None, [[8]], 5, **options, executor=executor)
        for executor in (dask, None)
    )
    assert_equal([there.detections], [here.detections])


def test_cancelling_leaves_the_cluster_usable(dask, serial):
    def cancel(done):
        if done:
            raise Cancelled

    with monitored(cancel), pytest.raises(Cancelled):
        krige(dask)
    assert_equal(krige(dask), serial[krige])


def end(pid):
    """End a worker, which must be a process that these tests started."""
    worker = psutil.Process(pid)
    assert os.getpid() in [parent.pid for parent in worker.parents()]
    worker.kill()


@pytest.mark.parametrize("job", [krige, simulate, scan, power_study, power_model])
def test_dask_may_lose_a_worker_midway(dask, serial, job):
    # A worker of its own for each test: Dask does not always replace one that dies young.
    cluster, before = dask.cluster, set(dask.cluster.workers)
    cluster.scale(len(before) + 1)
    cluster.sync(cluster._correct_state)
    [nanny] = [worker for name, worker in cluster.workers.items() if name not in before]
    with spying(dask, lambda: end(nanny.pid)) as tasks:
        assert_equal(job(dask), serial[job])
    cluster.sync(cluster.scale_down, set(cluster.workers) - before)
    assert len(tasks) > 5


def test_work_goes_on_here_when_a_process_pool_loses_a_worker(serial):
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        pid = pool.submit(os.getpid).result()
        with spying(pool, lambda: end(pid)), collecting_notices() as notices:
            for job in JOBS:
                assert_equal(job(pool), serial[job])
    assert any("lost a worker" in text for text in notices)


def test_what_cannot_run_is_refused_with_a_remedy(processes):
    with ThreadPoolExecutor(1) as finished:
        pass
    for executor, message in [(4, "must be a concurrent.futures"), (finished, "shut down")]:
        with pytest.raises(gw.DataError, match=message):
            scan(executor)
    with pytest.raises(gw.DataError, match="cannot be sent"):
        list(map_chunks(np.take, threading.Lock(), [0], executor=processes))
