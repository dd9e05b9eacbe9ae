"""What Dask costs: the 144-space robot on a loopback cluster against the same cores in one process.

Run it with a release build of the package, on a quiet machine. docs/cluster.md uses its figures.
"""

import argparse
import os
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from statistics import median

from distributed import Client, SubprocessCluster

import rwl

EMPTY_TASKS = 1000


def timed(estimate: Callable[[], list[rwl.Estimate]]) -> tuple[float, rwl.Estimate]:
    began = time.perf_counter()
    (result,) = estimate()
    return time.perf_counter() - began, result


def compare(client: Client, cores: int, relative: float, rounds: int) -> None:
    engine = rwl.Engine(jobs=cores)
    engine.load("examples/robot")
    estimate = partial(engine.smc, "examples/robot.quatex", init="robot(13, 144, 1)")
    # The first call also pays for the workers' imports.
    start_up = [timed(partial(estimate, samples=1, client=client))[0] for _ in range(2)][-1]
    here, there = [], []
    for _ in range(rounds):
        seconds_here, expected = timed(partial(estimate, relative=relative))
        seconds_there, result = timed(partial(estimate, relative=relative, client=client))
        if result != expected:
            raise SystemExit(f"the cluster gave {result}, and one process {expected}")
        here.append(seconds_here)
        there.append(seconds_there)
    print(f"{result.samples} samples on {cores} cores, median of {rounds}")
    print(f"in one process       {median(here):8.2f} s")
    print(f"on the cluster       {median(there):8.2f} s")
    print(f"overhead             {100 * (median(there) / median(here) - 1):8.1f} %")
    print(f"one sample (t)       {1000 * median(here) * cores / result.samples:8.2f} ms of one core")
    print(f"start-up (s)         {start_up:8.2f} s")


def cpu_seconds(client: Client) -> dict[str, float]:
    return {
        "scheduler (c)": client.run_on_scheduler(time.process_time),
        "client (d)": time.process_time(),
        "worker (w)": sum(client.run(time.process_time).values()),
    }


def cost_per_task(client: Client, cores: int) -> None:
    """Empty tasks, submitted singly and two for each thread, as the package submits its own."""
    executor = client.get_executor(pure=False)
    pending: set[Future[bytes]] = set()
    before = cpu_seconds(client)
    for _ in range(EMPTY_TASKS):
        if len(pending) == 2 * cores:
            pending = wait(pending, return_when=FIRST_COMPLETED).not_done
        pending.add(executor.submit(bytes, 1000))
    wait(pending)
    for process, after in cpu_seconds(client).items():
        print(f"{process:20} {1000 * (after - before[process]) / EMPTY_TASKS:8.2f} ms of CPU for each task")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cores", type=int, default=os.cpu_count(), help="one worker process for each")
    parser.add_argument("--relative", type=float, default=0.05, help="the precision of the estimate")
    parser.add_argument("--rounds", type=int, default=7)
    flags = parser.parse_args()
    with (
        SubprocessCluster(
            host="127.0.0.1", dashboard_address="127.0.0.1:0", n_workers=flags.cores, threads_per_worker=1
        ) as cluster,
        Client(cluster) as client,
    ):
        client.wait_for_workers(flags.cores)
        compare(client, flags.cores, flags.relative, flags.rounds)
        cost_per_task(client, flags.cores)


if __name__ == "__main__":
    main()
