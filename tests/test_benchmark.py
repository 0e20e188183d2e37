"""The benchmark runs, and its check of the answers can fail. No time is asserted."""

import importlib
import sys

import pytest

import pylefko as pl
from support import ROOT, need_lefko3


@pytest.fixture
def benchmark_script(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    script, inputs = map(importlib.import_module, ("benchmark", "benchmarking.inputs"))
    monkeypatch.setattr(script.report, "import_seconds", lambda: [2.0, 2.0, 1.0])
    pl.write_rds(inputs.model(inputs.life_cycle(3), 2, 3), tmp_path / "tiny.rds")
    return script


@pytest.mark.parametrize(("error", "code", "verdict"), [(0, 0, "| same |"), (1e-6, 1, "| DIFFER |")])
def test_a_wrong_answer_fails_the_run(benchmark_script, monkeypatch, tmp_path, capsys, error, code, verdict):
    class Rival:
        installed, description, cap = True, "a stand-in", 0

        def time(self, path, job, answer, limit):
            rates = pl.lambda3(pl.read_rds(path))
            rates.loc[rates.index[-1], "lambda"] += error
            pl.write_rds(rates, answer)
            return sys.modules["benchmarking.workers"].Timing(1.0)

        def stop(self):
            pass

    monkeypatch.setattr(benchmark_script, "Lefko3", Rival)
    table = tmp_path / "times.csv"
    monkeypatch.setattr(sys, "argv", ["benchmark", str(tmp_path), "--only", " lambda3", "--csv", str(table)])
    assert benchmark_script.main() == code
    printed = capsys.readouterr().out
    assert verdict in printed
    assert ("the answers differ" in printed) == bool(code)
    assert "times pandas | missed" in printed
    assert table.read_text(encoding="utf-8").splitlines()[1].startswith("tiny,lambda3,")


@pytest.mark.slow
def test_every_job_agrees_with_lefko3(benchmark_script, tmp_path, capsys):
    need_lefko3()
    assert benchmark_script.run(tmp_path, lambda name, job: True, 60, None) == 0
    assert capsys.readouterr().out.count("| same |") == 6
