"""Run a command, and write its status, seconds and peak bytes to a file descriptor.

Linux starts a child's peak memory at its parent's. So this parent is a small process
of its own, which never holds any output.

usage: launch.py DESCRIPTOR usual|deep COMMAND...
"""

import os
import resource
import signal
import sys
import time


def main(report: int, deep_stack: bool, command: list[str]) -> None:
    if deep_stack:
        _, hard = resource.getrlimit(resource.RLIMIT_STACK)
        resource.setrlimit(resource.RLIMIT_STACK, (hard, hard))
    start = time.perf_counter()
    child = os.posix_spawnp(command[0], command, os.environ)
    # Maude answers Ctrl-C with its debugger rather than by leaving.
    signal.signal(signal.SIGINT, lambda *_: os.kill(child, signal.SIGKILL))
    _, status, usage = os.wait4(child, 0)
    seconds = time.perf_counter() - start
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    os.write(report, f"{os.waitstatus_to_exitcode(status)} {seconds} {peak}".encode())


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "deep", sys.argv[3:])
