"""Each test runs in a scratch folder that holds a copy of the fixtures."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture
def repository() -> Path:
    return Path(__file__).parents[3]


@pytest.fixture(autouse=True)
def scratch(tmp_path: Path, repository: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copytree(repository / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
