"""The result of an exact LTRE."""

from pylefko.kernels.matrix_set import MatrixSet
from pylefko.objects.designs import Decomposition


class ExactLTRE(Decomposition):
    """Main effects and interactions of matrix elements.

    Attributes
    ----------
    contributions
        A row for each term: its ``elements`` as text, their number (``order``), and its ``contribution``.
        ``from_stage`` and ``to_stage`` name the element of a main effect, and are missing for an interaction.
    design
        ``"symmetric"``, ``"directional"`` or ``"random"``.
    explains
        The observed quantity in words. For a difference, it says which matrix is taken from which.
    """

    _r_class = "pylefkoExactLTRE"

    design: str
    explains: str

    # In a fixed design, the treatment's rates less the reference's.
    _differences: MatrixSet | None = None
