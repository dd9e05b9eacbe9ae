"""Run one file on the Maude of `pip install maude==1.6.0`."""

import importlib
import sys

if __name__ == "__main__":
    maude = importlib.import_module("maude")
    maude.init(advise=False)
    maude.load(sys.argv[1])
