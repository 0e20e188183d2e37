"""Matrix population models and life table response experiments, checked against R's lefko3.

The public interface is what ``pylefko.__all__`` and ``pylefko.validation.__all__`` list.
"""

from pylefko._errors import InputError, PylefkoError, PylefkoWarning
from pylefko._version import __version__
from pylefko.editing.create import create_lM
from pylefko.editing.stageframe import sf_create
from pylefko.files.examples import example
from pylefko.objects.ltre import LefkoLTRE
from pylefko.objects.model import LefkoMat

__all__ = [
    "InputError",
    "LefkoLTRE",
    "LefkoMat",
    "PylefkoError",
    "PylefkoWarning",
    "__version__",
    "create_lM",
    "example",
    "sf_create",
]
