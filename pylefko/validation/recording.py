"""Running an R script under the recorder, which stores its lefko3 calls as cases."""

import os
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pylefko._errors import InputError, PylefkoError
from pylefko.validation.rscript import R_FILES, find_rscript, start_rscript

RECORDER = R_FILES / "recorder.R"
_CASE_FILE = re.compile(r"[0-9]{6,}-.+\.rds")  # as in the recorder

Earlier = Literal["refuse", "append", "overwrite"]


@dataclass(frozen=True)
class Recording:
    """How a script's run ended, and what was stored."""

    exit_status: int
    count: int
    lost: list[str]
    notes: list[str]
    lacks_lefko3: bool


def record_script(
    script: Path, folder: Path, arguments: Sequence[str] = (), earlier: Earlier = "refuse"
) -> Recording:
    """Run the script as Rscript would, on this process's own streams and in its working directory."""
    if not script.is_file():
        raise InputError(f"{script} {'is not a file' if script.exists() else 'does not exist'}")
    find_rscript()
    _prepare(folder, earlier)
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch, "log")
        log.touch()
        environment = {
            **os.environ,
            "R_TESTS": str(R_FILES / "record_startup.R"),
            "PYLEFKO_RECORD_RECORDER": str(RECORDER),
            "PYLEFKO_RECORD_FOLDER": str(folder.absolute()),
            "PYLEFKO_RECORD_EARLIER": earlier,
            "PYLEFKO_RECORD_LOG": str(log),
        }
        not_an_option = script.absolute() if str(script).startswith("-") else script
        with start_rscript([not_an_option, *arguments], env=environment) as process:
            status = process.wait()
        return _read_log(log, status)


def _prepare(folder: Path, earlier: Earlier) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder for the cases.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None
    if earlier == "refuse" and any(_CASE_FILE.fullmatch(path.name) for path in folder.iterdir()):
        raise InputError(
            f"{folder} already holds recorded cases. Give --overwrite to replace them, "
            "--append to add to them, or another folder."
        )


def _read_log(log: Path, status: int) -> Recording:
    events: dict[str, list[str]] = {}
    for line in log.read_text(encoding="utf-8", errors="replace").splitlines():
        kind, _, text = line.partition(" ")
        events.setdefault(kind, []).append(text)
    if "started" not in events:
        raise PylefkoError(f"the recorder did not start in {find_rscript()} (exit status {status})")
    return Recording(
        exit_status=status,
        count=len(events.get("case", [])),
        lost=events.get("lost", []),
        notes=list(dict.fromkeys(events.get("note", []))),
        lacks_lefko3="absent" in events and "loaded" not in events,
    )
