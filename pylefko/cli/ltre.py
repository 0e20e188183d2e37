"""``pylefko ltre``."""

from pathlib import Path
from typing import Any

import click

from pylefko._errors import InputError
from pylefko.cli.text import signed, table
from pylefko.files.csv_writer import write_csv
from pylefko.files.examples import EXAMPLES, example
from pylefko.files.load import load
from pylefko.files.output import check_output
from pylefko.files.r_files import write_rds
from pylefko.ltre.drivers import PART_WORDS, drivers
from pylefko.ltre.study import METHODS, Settings, run_study
from pylefko.objects.ltre import LefkoLTRE
from pylefko.objects.model import LefkoMat
from pylefko.objects.names import telling_labels

_WRITERS: dict[str, Any] = {
    ".rds": write_rds,
    ".csv": lambda result, path: write_csv(result.to_frame(), path),
}


@click.command()
@click.argument("file", required=False, type=click.Path(path_type=Path))
@click.option(
    "--example", "example_name", type=click.Choice(EXAMPLES), help="A built-in model, in place of FILE."
)
@click.option("--name", help="Which object to take from an R workspace.")
@click.option("--method", type=click.Choice(METHODS), default="deterministic", show_default=True)
@click.option("--reference", metavar="PATCH", help="Compare with this patch, and not with the mean of all.")
@click.option("--seed", type=int, help="As R's set.seed. By default one is picked and printed.")
@click.option("--times", type=click.IntRange(1), default=10000, show_default=True, help="Random years.")
@click.option(
    "--burnin", type=click.IntRange(0), default=3000, show_default=True, help="Years run before those."
)
@click.option(
    "--top", type=click.IntRange(1), default=3, show_default=True, help="Transitions shown per patch."
)
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="Write every contribution: .rds or .csv."
)
def ltre(
    file: Path | None,
    example_name: str | None,
    name: str | None,
    top: int,
    output: Path | None,
    **settings: Any,
) -> None:
    """Show which transitions make each patch grow faster or slower than the reference."""
    if (file is None) == (example_name is None):
        raise click.UsageError("Give either a FILE or --example NAME.")
    if output is not None:
        _check_output(output, file)
    model = example(example_name) if example_name else load(str(file), name)
    if not isinstance(model, LefkoMat):
        raise InputError(f"{file} holds a {model._r_class}, but an LTRE needs a lefkoMat or matrices.")
    study = run_study(model, Settings(**settings))
    click.echo("\n".join([study.title, *study.notes, "", _drivers_table(study.result, top)]))
    if output is not None:
        _WRITERS[output.suffix.lower()](study.result, output)
        click.echo(f"\nWrote {output}")


def _check_output(output: Path, file: Path | None) -> None:
    if output.suffix.lower() not in _WRITERS:
        raise InputError(f"-o {output} must end in one of {', '.join(_WRITERS)}.")
    check_output("-o", output, [file] if file else [])


def _drivers_table(result: LefkoLTRE, top: int) -> str:
    found = drivers(result, top)
    parts = list(found[0].totals) if len(found[0].totals) > 1 else []
    rows = []
    for each in found:
        lead = [each.name, signed(sum(each.totals.values())), *(signed(each.totals[part]) for part in parts)]
        lines = [
            [signed(value), f"{source} -> {target}" + (f" ({PART_WORDS[part]})" if parts else "")]
            for part, source, target, value in each.largest.itertuples(index=False)
        ]
        for line in lines or [["", "none"]]:
            rows.append(lead + line)
            lead = [""] * len(lead)
    heading = "matrix" if "year2" in telling_labels(result.labels) else "patch"
    header = [heading, "total", *(PART_WORDS[part] for part in parts), "largest", "transition"]
    return table(header, rows, right=range(1, len(header) - 1))
