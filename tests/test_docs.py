"""The examples of the README and the docs run, page by page and in order, in an empty folder."""

import re
import shlex
import textwrap
import warnings

import pytest
from click.testing import CliRunner

import pylefko as pl
from pylefko.cli.main import main
from pylefko.kernels.random import shared_stream_kept
from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
# This page starts R, so tests/files/live_rpy2.py runs it in a process of its own.
PAGES.remove(ROOT / "docs" / "rpy2.md")
SLOW = {"README.md", "designs.md", "tutorial.md", "validation.md"}
BLOCK = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


def run_page(text, name):
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        language, code = block[2], textwrap.dedent(block[3])
        if language == "python":
            # Blank lines make a traceback give the line of the page.
            padding = "\n" * text.count("\n", 0, block.start(3))
            exec(compile(padding + code, name, "exec"), namespace)
        elif language == "console":
            for command in re.findall(r"^\$ pylefko (.*)", code.replace("\\\n", " "), re.MULTILINE):
                result = CliRunner().invoke(main, shlex.split(command, comments=True))
                assert result.exit_code == 0, f"pylefko {command}\n{result.output}"


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in SLOW)) for page in PAGES],
)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with shared_stream_kept(), warnings.catch_warnings():
        # Examples may show a warning about a result. Any other warning is a fault.
        warnings.simplefilter("ignore", pl.PylefkoWarning)
        run_page(page.read_text(encoding="utf-8"), str(page))


def test_a_broken_example_is_noticed():
    with pytest.raises(ZeroDivisionError):
        run_page("```python\nx = 0\n```\n\n```r\nx <- 1\n```\n\n```python\n1 / x\n```\n", "page")
    with pytest.raises(AssertionError, match="pylefko misspelt"):
        run_page("```console\n$ pylefko --version\nits output\n$ pylefko misspelt\n```\n", "page")
