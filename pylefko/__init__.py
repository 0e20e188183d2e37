"""Matrix population models and life table response experiments, checked against R's lefko3.

The public interface is what ``pylefko.__all__`` and ``pylefko.validation.__all__`` list.
"""

from typing import TYPE_CHECKING as _TYPE_CHECKING

from pylefko import _absent
from pylefko._errors import AssumptionWarning, ConventionWarning, InputError, PylefkoError, PylefkoWarning
from pylefko._summary import summary
from pylefko._version import __version__
from pylefko.analysis.cycles import cycle_check
from pylefko.analysis.growth import lambda3
from pylefko.analysis.interpret import matrix_interp
from pylefko.analysis.means import lmean
from pylefko.analysis.sensitivity import elasticity3, sensitivity3
from pylefko.analysis.stochastic_growth import slambda3
from pylefko.analysis.vectors import repvalue3, stablestage3
from pylefko.editing.add_matrices import add_lM
from pylefko.editing.conditional import cond_diff, cond_hmpm
from pylefko.editing.create import create_lM
from pylefko.editing.difference import diff_lM
from pylefko.editing.edit import edit_lM
from pylefko.editing.new_stage import add_stage
from pylefko.editing.null_history import hist_null
from pylefko.editing.select import delete_lM
from pylefko.editing.skeleton import sf_skeleton
from pylefko.editing.stageframe import sf_create
from pylefko.editing.subset import subset_lM
from pylefko.editing.supplement import sup_skeleton, supplemental
from pylefko.files.examples import example
from pylefko.files.load import load
from pylefko.files.r_converter import r_converter
from pylefko.files.r_files import read_rdata, read_rds, write_rdata, write_rds
from pylefko.files.r_session import from_r, seed_from_r, seed_to_r, to_r
from pylefko.files.save import save
from pylefko.kernels.random import RandomStream, set_seed
from pylefko.ltre.accuracy import accuracy
from pylefko.ltre.exact import ltre_exact
from pylefko.ltre.factorial import ltre_factorial
from pylefko.ltre.integrated import ltre_integrated
from pylefko.ltre.intervals import ltre_intervals
from pylefko.ltre.one_way import ltre3
from pylefko.ltre.random_design import ltre_random
from pylefko.ltre.regression import ltre_regression
from pylefko.ltre.vital_rates import ltre_rates
from pylefko.objects.database import MatrixDatabase
from pylefko.objects.ltre import LefkoLTRE
from pylefko.objects.model import LefkoMat
from pylefko.objects.perturbations import LefkoElas, LefkoSens
from pylefko.objects.rate_ltre import RateLTRE
from pylefko.objects.results import (
    LefkoCondDiffMat,
    LefkoCondMat,
    LefkoDiff,
    LefkoMatList,
    LefkoProj,
)
from pylefko.plots.dispatch import plot
from pylefko.plots.image import image3
from pylefko.projection.append import append_lP
from pylefko.projection.curves import beverton3, logistic3, ricker3, usher3
from pylefko.projection.density_table import density_input
from pylefko.projection.markov import markov_run
from pylefko.projection.project import projection3
from pylefko.projection.stage_tables import stage_weight, start_input

__all__ = [
    "AssumptionWarning",
    "ConventionWarning",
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
    "RateLTRE",
    "__version__",
    "accuracy",
    "add_lM",
    "add_stage",
    "append_lP",
    "beverton3",
    "cond_diff",
    "cond_hmpm",
    "create_lM",
    "cycle_check",
    "delete_lM",
    "density_input",
    "diff_lM",
    "edit_lM",
    "elasticity3",
    "example",
    "from_r",
    "hist_null",
    "image3",
    "lambda3",
    "lmean",
    "load",
    "logistic3",
    "ltre3",
    "ltre_exact",
    "ltre_factorial",
    "ltre_integrated",
    "ltre_intervals",
    "ltre_random",
    "ltre_rates",
    "ltre_regression",
    "markov_run",
    "matrix_interp",
    "plot",
    "projection3",
    "r_converter",
    "read_rdata",
    "read_rds",
    "repvalue3",
    "ricker3",
    "save",
    "seed_from_r",
    "seed_to_r",
    "sensitivity3",
    "set_seed",
    "sf_create",
    "sf_skeleton",
    "slambda3",
    "stablestage3",
    "stage_weight",
    "start_input",
    "subset_lM",
    "summary",
    "sup_skeleton",
    "supplemental",
    "to_r",
    "usher3",
    "write_rdata",
    "write_rds",
]

# A type checker that saw this would accept any misspelt name.
if not _TYPE_CHECKING:
    __getattr__ = _absent.missing_attribute
