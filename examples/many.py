"""Solve many instances on local processes or on a Dask cluster.

python examples/many.py           # local processes
python examples/many.py --dask    # needs the extra `dask`
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random

import exactfd
from exactfd import solve_many


def random_assignment(seed):
    rng = Random(seed)
    return exactfd.Assignment([[rng.randint(0, 100) for _ in range(12)] for _ in range(12)])


def on_processes(instances):
    with ProcessPoolExecutor(2) as executor:
        return solve_many(instances, executor, time_limit=60)


def on_dask(instances):
    from distributed import Client, LocalCluster

    # A cluster on this machine alone. For a real one, give Client its scheduler's address.
    private = {"host": "127.0.0.1", "dashboard_address": None}
    no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs=no_dashboard, **private
        ) as cluster,
        Client(cluster) as client,
    ):
        return solve_many(instances, client.get_executor(), time_limit=60)


if __name__ == "__main__":  # workers may import this file, and must not run it
    instances = {f"seed {seed}": random_assignment(seed) for seed in range(6)}
    instances["a missing file"] = "no-such-file.csv"
    instances["rooms.csv"] = Path(__file__).with_name("rooms.csv")
    run = on_dask if "--dask" in sys.argv else on_processes
    for name, result in zip(instances, run(instances.values()), strict=True):
        if isinstance(result, Exception):
            print(f"{name}: failed: {result}")
        else:
            print(f"{name}: certified, welfare {result.welfare}")
