"""solve_many on a Dask cluster that listens on loopback alone."""

from importlib.util import find_spec

import pytest
from batch_cases import Fatal, unpicklable
from test_batch import GOOD, assert_bad_entries_lose_nothing, assert_solves

from exactfd import Assignment
from exactfd.batch import solve_many

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "allowed_failures": 1},
            preload=["ppl"] if find_spec("ppl") else [],
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_bad_entries_lose_nothing(client):
    assert_bad_entries_lose_nothing(client.get_executor())
    results = solve_many([GOOD[0], unpicklable(), GOOD[1]], client.get_executor())
    assert isinstance(results[1], Exception)
    assert_solves(results[::2], GOOD[:2])


def test_the_hull_with_pplpy_preloaded(client):
    pytest.importorskip("ppl")
    instances = [Assignment([[5, 1], [3, 2]])]
    results = solve_many(instances, client.get_executor(), method="hull")
    assert_solves(results, instances, method="hull")


@pytest.mark.slow
def test_a_worker_that_dies(client):
    results = solve_many([*GOOD[:6], Fatal(), *GOOD[6:]], client.get_executor())
    assert isinstance(results.pop(6), distributed.KilledWorker)
    assert_solves(results, GOOD)
