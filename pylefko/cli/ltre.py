"""``pylefko ltre``."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from pylefko._errors import InputError
from pylefko.cli.text import signed, table
from pylefko.files.csv_writer import write_csv
from pylefko.files.examples import EXAMPLES, example
from pylefko.files.load import load
from pylefko.files.output import check_output
from pylefko.files.r_files import write_rds
from pylefko.ltre.conventions import CONVENTIONS
from pylefko.ltre.drivers import Drivers, drivers
from pylefko.ltre.study import METHODS, Settings, Study, run_study, settings_used
from pylefko.objects.model import LefkoMat
from pylefko.objects.results import LefkoMatList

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
@click.option("--method", type=click.Choice(list(METHODS)), default="deterministic", show_default=True)
@click.option("--reference", metavar="PATCH", help="Compare with this patch, and not with the mean of all.")
@click.option("--each-year", is_flag=True, help="Compare the yearly matrices, and not patch means.")
@click.option(
    "--convention",
    type=click.Choice(list(CONVENTIONS)),
    default="lefko3",
    show_default=True,
    help="Follow lefko3 or the papers, in the stochastic and small-noise methods.",
)
@click.option(
    "--max-order", type=click.IntRange(1), default=3, show_default=True, help="Of the exact methods."
)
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
    _refuse_unused(chosen := Settings(**settings))
    if output is not None:
        _check_output(output, file)
    model = example(example_name) if example_name else load(str(file), name)
    if not isinstance(model, LefkoMat | LefkoMatList):
        held = getattr(model, "_r_class", type(model).__name__)
        raise InputError(f"{file} holds a {held}, but an LTRE needs a lefkoMat or matrices.")
    study = run_study(model, chosen)
    click.echo(_account(study, top))
    if output is not None:
        _WRITERS[output.suffix.lower()](study.result, output)
        click.echo(f"\nWrote {output}")


def _check_output(output: Path, file: Path | None) -> None:
    if output.suffix.lower() not in _WRITERS:
        raise InputError(f"-o {output} must end in one of {', '.join(_WRITERS)}.")
    check_output("-o", output, [file] if file else [])


def _refuse_unused(settings: Settings) -> None:
    """An option that changes nothing would let the user believe that it did."""
    context, used = click.get_current_context(), ("method", *settings_used(METHODS[settings.method]))
    for name in asdict(settings):
        # A seed is harmless where nothing is random, and scripts pass one to every method.
        if (
            name not in (*used, "seed", "times", "burnin")
            and context.get_parameter_source(name) is ParameterSource.COMMANDLINE
        ):
            raise InputError(f"--{name.replace('_', '-')} does not apply to --method {settings.method}.")


def _account(study: Study, top: int) -> str:
    found = drivers(study.result, top)
    heading = {"year2": "matrix", "effect": "effect", "patch": "patch"}
    label = next((word for name, word in heading.items() if name in study.accuracy), "")
    measures = [name for name in ("observed", "explained", "residual", "se") if name in study.accuracy]
    fits = [
        [each.name, *map(signed, row)]
        for each, row in zip(found, study.accuracy[measures].to_numpy(), strict=True)
    ]
    if "se" in measures:
        fits = [[*row[:-1], row[-1].lstrip("+")] for row in fits]
    parts = [
        study.title,
        *study.notes,
        "",
        _drivers_table(found, label, study.accuracy["explained"].tolist()),
    ]
    parts += ["", "Accuracy", table([label, *measures], fits, right=range(1, 5))]
    return "\n".join([*parts, "", study.advice] if study.advice else parts)


def _drivers_table(found: list[Drivers], label: str, totals: list[float]) -> str:
    numbers = [name for name in found[0].largest.columns if name != "term"]
    rows = []
    for each, total in zip(found, totals, strict=True):
        lead = [each.name, signed(total), *map(signed, each.totals.values())]
        lines = [[*map(signed, values), term] for *values, term in each.largest.itertuples(index=False)]
        for line in lines or [[*[""] * len(numbers), "none"]]:
            rows.append(lead + line)
            lead = [""] * len(lead)
    header = [label, "total", *found[0].totals, "largest", *numbers[1:], "term"]
    return table(header, rows, right=range(1, len(header) - 1))
