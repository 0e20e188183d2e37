"""What a user is told on asking for a lefko3 function that pylefko lacks."""

import importlib
import inspect
from types import ModuleType

from pylefko._errors import PylefkoError

FIELD_DATA = frozenset(
    {
        *(
            "verticalize3",
            "historicalize3",
            "summary_hfv",
            "hfv_qc",
            "actualstage3",
            "bootstrap3",
            "sf_distrib",
        ),
        *("modelsearch", "miniMod", "create_pm", "vrm_import", "density_vr", "overwrite", "f_projection3"),
        *(
            "mpm_create",
            "rlefko2",
            "rlefko3",
            "arlefko2",
            "rleslie",
            "flefko2",
            "flefko3",
            "aflefko2",
            "fleslie",
        ),
    }
)


class AbsentFunctionError(PylefkoError, AttributeError):
    """``pylefko.name`` is a function of lefko3 alone."""


class AbsentImportError(PylefkoError, ImportError):
    """``from pylefko import name`` asks for a function of lefko3 alone."""


def _advice(name: str) -> str:
    return (
        f"pylefko does not have lefko3's {name}: it analyses matrices, and does not work on field data or "
        f'vital rate models. Use {name} and build the model in R, save it with saveRDS(mpm, "mpm.rds"), and '
        'load it here with mpm = pylefko.load("mpm.rds").'
    )


def missing_attribute(name: str) -> ModuleType:
    """The package's ``__getattr__``, for a name that it does not list."""
    if name == "validation":
        # Loaded on first use, to keep `import pylefko` quick.
        return importlib.import_module("pylefko.validation")
    if name not in FIELD_DATA:
        raise AttributeError(f"module 'pylefko' has no attribute {name!r}")
    # `from pylefko import name` would swap an AttributeError for a message of its own, and no class can be
    # both that and an ImportError. So tell the two uses apart by who is asking.
    frame = inspect.currentframe()
    asker = frame and frame.f_back and frame.f_back.f_back
    if asker and asker.f_code.co_name == "_handle_fromlist":
        raise AbsentImportError(_advice(name), name="pylefko")
    raise AbsentFunctionError(_advice(name))
