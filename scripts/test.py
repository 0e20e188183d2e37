"""Run the tests. Any other argument goes to pytest, with paths relative to the checkout."""

import argparse
import os
import shlex
import subprocess
import sys

from _environment import call, prepare, pyproject

LINTERS = ["ruff check .", "ruff format --check .", "mypy", "lint-imports"]
# What the oldest libraries say of each other and of newer ones, through no call of ours.
OLD_LIBRARY_NOISE = [
    r"ignore:\s*Pyarrow will become a required dependency:DeprecationWarning",
    r"ignore:'\w+' (argument is )?deprecated.* use '\w+':DeprecationWarning:(matplotlib|pyparsing)",
]


def rpy2_requirement() -> str:
    """The rpy2 that suits the R on the PATH, or nothing without R."""
    question = ["Rscript", "--vanilla", "-e", "cat(getRversion() >= '4.5.0')"]
    try:
        is_recent = subprocess.run(question, capture_output=True, check=True).stdout.endswith(b"TRUE")
    except (OSError, subprocess.CalledProcessError):
        return ""
    return "rpy2>=3.6" if is_recent else "rpy2==3.5.17"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--all", action="store_true", help="include the slow tests")
    parser.add_argument("--lint", action="store_true", help="also check style, types and import direction")
    parser.add_argument("--oldest", action="store_true", help="use the oldest dependencies allowed")
    options, for_pytest = parser.parse_known_args()
    if options.oldest and options.lint:
        parser.error("--lint needs the current libraries' types, so run it without --oldest")
    if options.oldest:
        commands = prepare("oldest", "test", rpy2_requirement(), oldest=True)
        # -W takes no patterns, and -o replaces the usual filters, so those are given again.
        filters = [*pyproject()["tool"]["pytest"]["ini_options"]["filterwarnings"], *OLD_LIBRARY_NOISE]
        override = shlex.join(["-o", "filterwarnings=" + "\n".join(filters)])
        # In the environment, so that it also reaches the tests that start a pytest of their own.
        os.environ["PYTEST_ADDOPTS"] = f"{override} {os.environ.get('PYTEST_ADDOPTS', '')}"
    else:
        commands = prepare("test", "test,lint", rpy2_requirement())

    failed = []
    for linter in LINTERS if options.lint else []:
        print(f"\n$ {linter}")
        program, *arguments = linter.split()
        if call(commands / program, *arguments):
            failed.append(linter)
    selection = ["-m", "slow or not slow"] if options.all else []
    if call(commands / "python", "-m", "pytest", "-q", "-n", "auto", *selection, *for_pytest):
        failed.append("pytest")
    if failed:
        print(f"\nFailed: {', '.join(failed)}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
