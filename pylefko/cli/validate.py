"""``pylefko validate``."""

from collections import Counter
from pathlib import Path

import click

from pylefko.validation.cases import find_cases, shipped_fixtures
from pylefko.validation.outcomes import Outcome, Status, check


@click.command()
@click.argument("paths", nargs=-1, type=click.Path(path_type=Path), metavar="[PATH]...")
@click.pass_context
def validate(context: click.Context, paths: tuple[Path, ...]) -> None:
    """Check that pylefko gives the results of recorded lefko3 calls.

    Each PATH is a case (an .rds file) or a folder of them, searched to any depth. With no PATH, the cases
    that come with pylefko are checked. R is not needed.

    Exits 0 if every case matches, 2 if a case is unreadable or none could be run, and otherwise 1.
    """
    outcomes = []
    for path in find_cases(paths or [shipped_fixtures()]):
        outcomes.append(outcome := check(path))
        if outcome.status is not Status.MATCH:
            click.echo(f"{outcome.status.value.upper()} {path}")
            for line in outcome.explanation():
                click.echo(f"  {line}")
    click.echo(_summary(outcomes))
    context.exit(_exit_code({outcome.status for outcome in outcomes}))


def _summary(outcomes: list[Outcome]) -> str:
    counts = Counter(outcome.status for outcome in outcomes)
    matches = [outcome for outcome in outcomes if outcome.status is Status.MATCH]
    versions = sorted({outcome.lefko3_version for outcome in matches if outcome.lefko3_version})
    line = f"{len(matches)} of {len(outcomes)} cases match lefko3 {', '.join(versions)}".rstrip()
    if comparisons := [outcome.comparison for outcome in matches if outcome.comparison]:
        numbers = sum(comparison.numbers_compared for comparison in comparisons)
        worst = max(comparison.worst_error for comparison in comparisons)
        line += f" ({numbers:,} numbers, worst relative error beyond rounding noise {worst:.2g})"
    words = {Status.FAILURE: "failed", Status.NOT_COVERED: "not covered", Status.UNREADABLE: "unreadable"}
    return "; ".join([line, *(f"{counts[key]} {word}" for key, word in words.items() if counts[key])]) + "."


def _exit_code(statuses: set[Status]) -> int:
    if Status.UNREADABLE in statuses or statuses == {Status.NOT_COVERED}:
        return 2
    return 0 if statuses == {Status.MATCH} else 1
