import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
VEACH = ROOT / "scenes/veach_mis.toml"
CORNELL = ROOT / "scenes/cornell.toml"
PROGRAM = shutil.which("render", path=sysconfig.get_path("scripts"))


def program(*words, status=0):
    done = subprocess.run([PROGRAM, *map(str, words)], capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return done


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
