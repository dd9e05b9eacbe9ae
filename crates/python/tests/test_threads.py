"""Python's threads, forks and Ctrl-C."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

import rwl
from support import WALK_QUERIES

ENDLESS = "mod UP is pr NAT . sort S . op c : Nat -> S . rl c(N:Nat) => c(s N:Nat) . endm"


@contextmanager
def interrupted():
    """Expects a call that never ends by itself. The timer can fire only if that call lets go of the GIL."""
    saved = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            yield
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, saved)


@pytest.mark.parametrize(
    "call",
    [
        lambda engine, start: start.rewrite(),
        lambda engine, start: next(start.search("S:S", arrow="=>!")),
        lambda engine, start: engine.run("rewrite c(0) ."),
    ],
    ids=["rewrite", "search", "command"],
)
def test_ctrl_c_stops_a_call_and_keeps_the_engine(call):
    engine = rwl.Engine()
    engine.run(ENDLESS)
    start = engine.module().parse("c(0)")
    with interrupted():
        call(engine, start)
    assert str(start.rewrite(100000)) == "c(100000)"


def test_ctrl_c_stops_an_estimate(walk):
    with interrupted():
        walk.smc(WALK_QUERIES, samples=10**12)
    assert walk.smc(WALK_QUERIES, samples=10)[0].samples == 10


def test_ctrl_c_spares_the_call_of_another_thread():
    engine = rwl.Engine(timeout=2)
    engine.run(ENDLESS)
    start = engine.module().parse("c(0)")
    with ThreadPoolExecutor() as threads:
        other = threads.submit(start.rewrite)
        with interrupted():
            while True:
                start.reduce()
        assert "time limit" in str(other.exception())


def test_threads_share_an_engine_and_its_terms():
    module = rwl.Engine().module("NAT")
    with ThreadPoolExecutor(8) as threads:
        terms = list(threads.map(lambda n: module.parse(f"{n} * {n}"), range(200)))
        assert list(threads.map(lambda term: term.reduce().value, terms)) == [n * n for n in range(200)]


def test_engines_share_nothing():
    def constant(value):
        engine = rwl.Engine()
        engine.run(f"fmod M is pr NAT . op c : -> Nat . eq c = {value} . endfm")
        return engine.module("M").parse("c")

    with ThreadPoolExecutor(4) as threads:
        assert [term.reduce().value for term in threads.map(constant, range(8))] == list(range(8))


def test_an_engine_copied_by_a_fork_says_so(walk):
    child = os.fork()
    if child == 0:
        try:
            walk.module()
        except rwl.Error as error:
            os._exit(0 if "fork" in str(error) else 1)
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0
