"""A file cannot make the reader run code or take all memory, and a write cannot spoil a file."""

import gzip
import os
import struct
import subprocess
import sys

import numpy as np
import pytest

import pylefko as pl
from pylefko_compat import values as r
from support import run_r

TRAPS = """
space <- new.env()
delayedAssign("lazy", file.create("ran"), assign.env = space)
space$inner <- new.env()
makeActiveBinding("active", function() file.create("ran"), space$inner)
space$call <- quote(file.create("ran"))
space$A <- diag(2)
save(list = ls(space), envir = space, file = "traps.RData", eval.promises = FALSE)
"""

CAPPED = """
import resource, sys
from pylefko import InputError, read_rds  # loads NumPy and pandas before the size is taken
with open("/proc/self/statm", encoding="ascii") as sizes:
    cap = int(sizes.read().split()[0]) * resource.getpagesize() + 2**27
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path, limit in zip(sys.argv[1::2], sys.argv[2::2]):
    try:
        print(read_rds(path, max_bytes=int(limit)).size)
    except InputError as error:
        print(error)
"""


def ints(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def compact(form, package, state):
    info = [r.RSymbol(form), r.RSymbol(package), r.RVector("integer", np.array([14], dtype=np.int32))]
    return r.RForeignVector(r.RPairlist("pairlist", info, [None] * 3, [0] * 3), state)


def test_promises_active_bindings_and_calls_are_carried_but_not_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_r(TRAPS)
    assert pl.load("traps.RData").A[0].tolist() == [[1, 0], [0, 1]]
    objects = pl.read_rdata("traps.RData")
    assert (type(objects["lazy"]), type(objects["inner"])) == (r.RPromise, r.REnvironment)
    pl.write_rdata(objects, "copy.RData")
    assert not (tmp_path / "ran").exists()
    run_r('load("copy.RData"); stopifnot(bindingIsActive("active", inner), !file.exists("ran"), lazy)')
    assert (tmp_path / "ran").exists()


@pytest.mark.parametrize(("form", "package"), [("mmap_real", "base"), ("compact_realseq", "this")])
def test_a_vector_that_needs_a_package_or_another_file_stays_opaque(form, package, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    pl.write_rds(compact(form, package, r.RVector("character", [str(second)])), first)
    found = pl.read_rds(first)
    assert type(found) is r.RForeignVector and "this" not in sys.modules
    pl.write_rds(found, second)
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_limits_hold_under_a_memory_cap(tmp_path):
    start = b"X\n" + ints(2, 0x40200, 0x20300)
    (tmp_path / "false").write_bytes(start + ints(14, 2**30))
    (tmp_path / "deep").write_bytes(start + ints(19, 1) * 10**6)
    (tmp_path / "bomb").write_bytes(
        gzip.compress(start + ints(14, 2**27)) + gzip.compress(bytes(2**22)) * 256
    )
    pl.write_rds(compact("compact_realseq", "base", r.RVector("double", [1e15, 1.0, 1.0])), tmp_path / "run")
    pl.write_rds(np.zeros(2**22), tmp_path / "fits", compress=False)
    trials = [
        ("false", 2**34, "cut short"),
        ("deep", 2**34, "max_depth"),
        ("bomb", 2**25, "max_bytes"),
        ("bomb", 2**34, "not enough memory"),
        ("run", 2**34, "max_bytes"),
        ("fits", 2**34, str(2**22)),
    ]
    command = [sys.executable, "-c", CAPPED, *(str(word) for trial in trials for word in trial[:2])]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    for line, (_, _, words) in zip(done.stdout.splitlines(), trials, strict=True):
        assert words in line


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_write_that_stops_at_the_last_moment_leaves_the_old_file(failure, tmp_path, monkeypatch):
    def fail(_):
        raise failure

    path = tmp_path / "study.RData"
    pl.write_rdata({"x": 1}, path)
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(pl.InputError if isinstance(failure, OSError) else KeyboardInterrupt):
        pl.write_rdata({"x": 2}, path)
    assert (pl.read_rdata(path), list(tmp_path.iterdir())) == ({"x": 1}, [path])
