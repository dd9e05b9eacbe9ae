"""`python -m rwl`: the command line, with `smc --scheduler` as well."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from typing import TYPE_CHECKING

from rwl import Error, _native

if TYPE_CHECKING:
    from rwl._cluster import Pool


def main() -> int:
    with ExitStack() as clients:

        def connect(address: str, plan: str) -> Pool:
            try:
                from distributed import Client

                from rwl._cluster import Pool
            except ImportError as error:
                raise Error("--scheduler needs Dask: run `pip install distributed`") from error
            return Pool(clients.enter_context(Client(address)), plan)

        return _native.main(["rwl", *sys.argv[1:]], connect)


if __name__ == "__main__":
    sys.exit(main())
