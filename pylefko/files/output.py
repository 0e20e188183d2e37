"""Writing a file whole or not at all."""

from pathlib import Path

from pylefko._errors import InputError
from pylefko_compat.atomic import replacing
from pylefko_compat.errors import CompatError


def write_bytes(data: bytes, path: Path) -> None:
    try:
        with replacing(path) as file:
            file.write(data)
    except CompatError as error:
        raise InputError(str(error)) from None


def write_text(text: str, path: Path, encoding: str = "utf-8") -> None:
    write_bytes(text.encode(encoding, "backslashreplace"), path)


def check_output(option: str, output: Path, inputs: list[Path]) -> None:
    """Refuse, before the work is done, an output that cannot be written or that would replace an input."""
    if output.is_dir():
        raise InputError(f"{option} {output} is a folder. Give the name of a file.")
    if not output.absolute().parent.is_dir():
        raise InputError(f"{option} {output}: there is no folder {output.parent}.")
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{option} {output} is the input file. Choose another name, so that it is not lost.")
