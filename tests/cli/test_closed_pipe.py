"""A reader that has gone, as after ``| head``, changes neither the files written nor the exit code."""

import os
import subprocess
import sys

import pytest

from pylefko.validation.cases import shipped_fixtures

CASE = str(shipped_fixtures() / "lambda3--three_patches.rds")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a closed pipe in another way")
@pytest.mark.parametrize(
    "words",
    [["ltre", "--example", "anthyllis", "-o", "out.csv"], ["validate", CASE, "-v", "--json", "out.json"]],
)
def test_the_work_is_finished(words, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, "-m", "pylefko", *words], cwd=tmp_path, stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (tmp_path / words[-1]).stat().st_size > 0
