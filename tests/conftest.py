import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import satnav
from satnav._core.runtime import available_instruction_sets
from satnav.cli import main
from tests.scenes import ROOT

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real data."""
    folder = Path(os.environ.get("SATNAV_TEST_DATA", ROOT.parent / "shared" / "data")).absolute()
    if not (folder / "polar").is_dir():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"no real data in {folder}; set SATNAV_TEST_DATA")
    return folder


@pytest.fixture(params=available_instruction_sets())
def every_isa(request, monkeypatch):
    monkeypatch.setenv("SATNAV_ISA", request.param)


@pytest.fixture(scope="session")
def goes7(data):
    return satnav.open_image(data / "geo" / "VIS_910819_1801")


@pytest.fixture(scope="session")
def hirs(data):
    second = satnav.read_elements(data / "polar" / "metop_a.tle")[1]
    return satnav.open_image(data / "polar" / "metop_a_hirs.nc", elements=second).load()


@pytest.fixture(scope="session")
def abi(data):
    """The path of an ABI file, by its product."""
    return lambda product: next((data / "geo").glob(f"OR_ABI*{product}*.nc"))


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs satnav in an empty folder, checks its exit status, and returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert stop.value.code == status, printed.err
        return printed

    return run


@pytest.fixture
def read(tmp_path):
    """The element sets in a text."""

    def run(text, encoding="utf-8"):
        (tmp_path / "elements.txt").write_bytes(text.encode(encoding))
        return satnav.read_elements(tmp_path / "elements.txt")

    return run
