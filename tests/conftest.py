import gc
import json
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from verifybag import _cli

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@dataclass
class Output:
    code: int
    out: str
    err: str

    @property
    def text(self):
        return self.out + self.err

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capfd):
    """Runs the command line in this process."""

    def run(*arguments):
        code = _cli.run([str(argument) for argument in arguments])
        return Output(code, *capfd.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


def pytest_collection_finish():
    """The collector of cycles would otherwise walk all that was imported, again and again."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)
