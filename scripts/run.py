"""Run the three Anthyllis LTREs, and check pylefko's numbers against lefko3's. Needs only Python."""

import argparse
import sys

from _environment import ROOT, call, prepare

COMMANDS = [
    "ltre --example anthyllis --method deterministic",
    "ltre --example anthyllis --method stochastic --seed 42",
    "ltre --example anthyllis --method small-noise",
    "validate",
]


def main() -> int:
    argparse.ArgumentParser(description=__doc__).parse_args()
    python = prepare("run") / "python"
    for command in COMMANDS:
        print(f"\n$ pylefko {command}")
        code = call(python, "-m", "pylefko", *command.split())
        if code:
            return code
    return call(python, ROOT / "scripts" / "anthyllis_beside_lefko3.py")


if __name__ == "__main__":
    sys.exit(main())
