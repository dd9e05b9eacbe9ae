"""Dask's workers as a pool that evaluates ranges of samples. What to evaluate is decided in Rust."""

import time
import uuid
from concurrent.futures import FIRST_COMPLETED, Future, wait

from distributed import Client, Worker, WorkerPlugin, get_worker

from rwl import _native
from rwl._error import Error

# A batch and the seconds that it took.
Answer = tuple[bytes, float]

_SECONDS_BETWEEN_COUNTS = 1.0


class _Plan(WorkerPlugin):
    """Carries an experiment to each worker once, also to those that join later."""

    def __init__(self, plan: str) -> None:
        self.plan = plan

    def setup(self, worker: Worker) -> None:
        self.sampler = _native.Sampler(self.plan)

    def teardown(self, worker: Worker) -> None:
        self.sampler.stop()


def rwl_samples(plugin: str, start: int, end: int) -> Answer | None:
    """The task, under the name that Dask's dashboard shows. It gives `None` if it was stopped."""
    plan = get_worker().plugins.get(plugin)
    return plan.sampler.evaluate(start, end) if isinstance(plan, _Plan) else None


class Pool:
    """The workers of one client, for the length of one estimate."""

    def __init__(self, client: Client, plan: str) -> None:
        self._client = client
        self._executor = client.get_executor(pure=False)
        self._plugin = f"rwl-{uuid.uuid4().hex}"
        self._ranges: dict[Future[Answer | None], tuple[int, int]] = {}
        self._threads = 0
        self._next_count = time.monotonic()
        try:
            client.register_plugin(_Plan(plan), name=self._plugin)
        except BaseException:
            self.close()
            raise

    def threads(self) -> int:
        """The number of threads that the cluster had a moment ago."""
        if time.monotonic() >= self._next_count:
            self._threads = sum(self._client.nthreads().values())
            self._next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
        return self._threads

    def submit(self, start: int, end: int) -> None:
        self._ranges[self._executor.submit(rwl_samples, self._plugin, start, end)] = (start, end)

    def wait(self, seconds: float) -> list[Answer]:
        """The answers that have come, or come in this time. Dask itself repeats a lost worker's tasks."""
        answers = []
        for task in wait(self._ranges, seconds, FIRST_COMPLETED).done:
            start, end = self._ranges.pop(task)
            if task.cancelled():
                raise Error("error: the cluster has cancelled the sampling, or its scheduler is gone")
            if answer := task.result():
                answers.append(answer)
            else:
                # Its worker is shutting down.
                self.submit(start, end)
        return answers

    def close(self) -> None:
        """Stops the tasks under way, and leaves nothing on the cluster."""
        if self._client.status == "running":
            self._executor.shutdown(wait=False)
            self._client.unregister_worker_plugin(self._plugin)
