import os
from pathlib import Path

import pytest
from helpers import THOROUGH
from hypothesis import HealthCheck, settings

from xladdin.cli import main
from xladdin.hosts.libreoffice import installation, program
from xladdin.version import MADE_ON

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

os.environ["SOURCE_DATE_EPOCH"] = MADE_ON  # a memorandum's year of issue follows its date
os.environ["XDG_CACHE_HOME"] = str(Path(__file__).parents[1] / ".pytest_cache")

_ALWAYS_RECALCULATE = (
    '<item oor:path="/org.openoffice.Office.Calc/Formula/Load">'
    '<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>'
)


def _is_slow(item):
    return item.get_closest_marker("slow") or "profile" in item.fixturenames  # LibreOffice


def pytest_collection_modifyitems(config, items):
    """The README's test command leaves out the slow tests, so as to take under five minutes."""
    slow = [item for item in items if not THOROUGH and _is_slow(item)]
    config.hook.pytest_deselected(items=slow)
    items[:] = [item for item in items if item not in slow]


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """A throwaway LibreOffice profile with our functions, which ignores saved values."""
    found = program.find_program()
    scripting = found and (
        not (found.resolve().parent / "soffice.bin").exists()
        or (found.resolve().parent / "pythonscript.py").exists()
    )
    if not scripting:
        reason = "LibreOffice Calc with its Python script provider is not installed"
        (pytest.fail if os.environ.get("XLADDIN_NEED_LIBREOFFICE") else pytest.skip)(reason)
    folder = tmp_path_factory.mktemp("profile")
    installation.install(folder)
    saved = folder / "user" / "registrymodifications.xcu"
    text = saved.read_text(encoding="utf-8").replace("</oor:items>", _ALWAYS_RECALCULATE)
    saved.write_text(text, encoding="utf-8")
    return folder


@pytest.fixture
def cli(capsys):
    """Run a command; give its exit status and all that it printed."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run
