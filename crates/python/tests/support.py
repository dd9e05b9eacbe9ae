"""What several test files need."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[3]
DATA = Path(__file__).parent / "data"
WALK, WALK_QUERIES = DATA / "walk.rules", DATA / "walk.quatex"

BINARY = Path(os.environ.get("RWL", ROOT / "target/debug/rwl"))
MODULE = [sys.executable, "-m", "rwl"]

# Only so that a test that has gone wrong does not hang.
PATIENCE = 300


def run(*command: object) -> subprocess.CompletedProcess[str]:
    words = [str(word) for word in command]
    return subprocess.run(words, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=PATIENCE)


def output(*command: object) -> str:
    finished = run(*command)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


@contextmanager
def started(*command: object) -> Iterator[subprocess.Popen[str]]:
    """A process in the background, which is killed with its children at the end."""
    words = [str(word) for word in command]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.005)


def kill_after_progress(process: subprocess.Popen[str], checkpoint: Path, dump: Path) -> None:
    """Kills a run once it has saved some of its samples, however fast the machine is."""
    wait_until(lambda: checkpoint.exists() and dump.stat().st_size > 1000)
    earlier = checkpoint.read_bytes()
    # Saves are a second apart, so the next is due when the process wakes.
    process.send_signal(signal.SIGSTOP)
    time.sleep(1.1)
    process.send_signal(signal.SIGCONT)
    wait_until(lambda: checkpoint.read_bytes() != earlier or process.poll() is not None)
    process.kill()
    assert process.wait() == -signal.SIGKILL
