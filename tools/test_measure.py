"""A measured process is charged for its own memory alone."""

import sys

from measure import measure

HUNDRED_MEGABYTES = 100_000_000


def test_the_memory_of_the_measuring_script_is_not_counted() -> None:
    held = b"x" * HUNDRED_MEGABYTES
    for deep_stack in (False, True):
        assert measure(["true"], deep_stack=deep_stack).megabytes < len(held) / 2e6


def test_a_run_has_the_status_output_and_memory_of_the_command() -> None:
    run = measure([sys.executable, "-c", f"print(len(b'x' * {HUNDRED_MEGABYTES})); exit(3)"])
    assert (run.status, run.stdout) == (3, f"{HUNDRED_MEGABYTES}\n")
    assert run.megabytes > 100
