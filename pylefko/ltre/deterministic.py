"""The fixed one-way LTRE (Caswell 2001, chapter 10)."""

from pylefko.analysis.eigenvectors import differentiable
from pylefko.kernels.matrix_set import MatrixSet
from pylefko.ltre.comparison import Comparison
from pylefko.objects.groups import group_means
from pylefko.objects.names import matrix_name


def deterministic_contributions(comparison: Comparison) -> MatrixSet:
    """(A − R) × the sensitivities of (A + R)/2, where R is the mean of the reference matrices."""
    treatments, references = comparison.treatments, comparison.reference.values
    reference = group_means(references, [range(len(references))])
    midway = differentiable(
        treatments.with_values((treatments.values + reference) / 2),
        lambda index: (
            f"the matrix midway between {matrix_name(comparison.model.labels, index)} and the reference"
        ),
    )
    sensitivities = midway.sensitivities(treatments.rows, treatments.cols)
    return treatments.with_values((treatments.values - reference) * sensitivities)
