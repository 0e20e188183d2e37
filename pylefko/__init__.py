"""Matrix population models and life table response experiments, checked against R's lefko3.

The public interface is what ``pylefko.__all__`` and ``pylefko.validation.__all__`` list.
"""

from pylefko._errors import InputError, PylefkoError, PylefkoWarning
from pylefko._summary import summary
from pylefko._version import __version__
from pylefko.analysis.growth import lambda3
from pylefko.analysis.interpret import matrix_interp
from pylefko.analysis.means import lmean
from pylefko.analysis.stochastic_growth import slambda3
from pylefko.editing.create import create_lM
from pylefko.editing.select import delete_lM
from pylefko.editing.stageframe import sf_create
from pylefko.files.examples import example
from pylefko.files.load import load
from pylefko.files.r_converter import r_converter
from pylefko.files.r_files import read_rdata, read_rds, write_rdata, write_rds
from pylefko.files.r_session import from_r, seed_from_r, seed_to_r, to_r
from pylefko.kernels.random import RandomStream, set_seed
from pylefko.ltre.one_way import ltre3
from pylefko.objects.database import MatrixDatabase
from pylefko.objects.ltre import LefkoLTRE
from pylefko.objects.model import LefkoMat
from pylefko.objects.results import (
    LefkoCondDiffMat,
    LefkoCondMat,
    LefkoDiff,
    LefkoElas,
    LefkoMatList,
    LefkoProj,
    LefkoSens,
)

__all__ = [
    "InputError",
    "LefkoCondDiffMat",
    "LefkoCondMat",
    "LefkoDiff",
    "LefkoElas",
    "LefkoLTRE",
    "LefkoMat",
    "LefkoMatList",
    "LefkoProj",
    "LefkoSens",
    "MatrixDatabase",
    "PylefkoError",
    "PylefkoWarning",
    "RandomStream",
    "__version__",
    "create_lM",
    "delete_lM",
    "example",
    "from_r",
    "lambda3",
    "lmean",
    "load",
    "ltre3",
    "matrix_interp",
    "r_converter",
    "read_rdata",
    "read_rds",
    "seed_from_r",
    "seed_to_r",
    "set_seed",
    "sf_create",
    "slambda3",
    "summary",
    "to_r",
    "write_rdata",
    "write_rds",
]
