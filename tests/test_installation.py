"""pylefko works when installed away from the checkout, with no R."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from support import ROOT, need

pytestmark = pytest.mark.slow


def run(*command, **options):
    done = subprocess.run(
        [str(word) for word in command], capture_output=True, encoding="utf-8", errors="replace", **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def assert_installs_and_validates(requirement, folder):
    run(sys.executable, "-m", "venv", folder / "venv")
    commands = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    run(commands / "python", "-m", "pip", "install", "--no-compile", requirement, cwd=folder)

    environment = {**os.environ, "PATH": str(commands), "PYTHONPATH": ""}
    assert shutil.which("Rscript", path=environment["PATH"]) is None
    count = len(list((ROOT / "fixtures").rglob("*.rds")))
    printed = run(commands / "pylefko", "validate", cwd=folder, env=environment)
    assert f"{count} of {count} cases match" in printed
    example = "import pylefko; print(len(pylefko.example('anthyllis').A))"
    assert run(commands / "python", "-c", example, cwd=folder, env=environment).strip() == "27"


def test_wheel(tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert {name.split("/")[0] for name in names if ".dist-info/" not in name} == {
        "pylefko",
        "pylefko_compat",
        "pytest_pylefko.py",
    }
    assert "pylefko/py.typed" in names
    assert_installs_and_validates(wheel, tmp_path)


def test_git_url(tmp_path):
    need(shutil.which("git"), "git")
    # A repository of the files as they stand, since the checkout may hold changes or be no repository.
    repository = tmp_path / "repository"
    shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns(".git", ".venv*", ".*_cache"))
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "Test"]):
        run("git", *command, cwd=repository)
    assert_installs_and_validates(f"git+{repository.as_uri()}", tmp_path)
