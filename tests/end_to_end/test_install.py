"""Installed from a wheel and from a git URL, in a clean environment outside the checkout."""

import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from tests.server import serving

ROOT = Path(__file__).parents[2]
PACKAGES = ("deltakw", "assets", "orchestration", "dbt_project")

pytestmark = pytest.mark.slow


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def contents(site):
    files = [path for name in PACKAGES for path in (site / name).rglob("*") if path.is_file()]
    return {path: path.read_bytes() for path in files if path.suffix != ".pyc"}


def test_the_demo_and_the_ui_work_from_a_read_only_installation(tmp_path):
    run("git", "clone", "--quiet", ROOT, tmp_path / "clone")
    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, tmp_path / "clone")
    run(sys.executable, "-m", "venv", tmp_path / "env")
    pip = (tmp_path / "env/bin/python", "-m", "pip", "install", "--quiet")
    run(*pip, "--constraint", ROOT / "constraints.txt", *tmp_path.glob("*.whl"))
    (site,) = tmp_path.glob("env/lib/*/site-packages")
    from_wheel = contents(site)

    run(*pip, "--no-deps", "--force-reinstall", f"git+{(tmp_path / 'clone').as_uri()}")
    assert contents(site) == from_wheel
    for path in (each for name in PACKAGES for each in (site / name, *(site / name).rglob("*"))):
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))

    clean = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("DELTAKW", "PYTHON"))
    }
    command, outside = [tmp_path / "env/bin/deltakw"], {"cwd": tmp_path, "env": clean}
    assert "okinawa" in run(*command, "demo", **outside)
    with serving(command, tmp_path / "deltakw-home", **outside) as server:
        assert {"weekly", "daily", "assess"} <= server.jobs()
    # Permissions do not bind root, so look as well.
    assert contents(site) == from_wheel
