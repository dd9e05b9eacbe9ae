import pytest

import rwl
from support import WALK


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def walk():
    engine = rwl.Engine()
    engine.load(WALK)
    return engine
