"""Faults in stage vectors, sensitivities and elasticities."""

from pylefko.validation.faults import eigenvectors, sensitivities, stochastic_sensitivities, vectors
from pylefko.validation.register.entry import Fault

FAULTS = (
    Fault(
        "F3",
        "Stochastic sensitivities come from the first matrix",
        ("sensitivity3", "elasticity3"),
        condition="`stochastic = TRUE` on a lefkoMat. A list of bare matrices is spared.",
        wrong="The model's first matrix is used at nearly every step, for every patch, and each patch is "
        "added to the one before: elasticities sum to 1, 2, 3 and so on.",
        right="Tuljapurkar's values for each patch: what lefko3 gives for a list of that patch's matrices.",
        checked="Each recorded patch after the first must equal the one before it plus pylefko's result for "
        "the first matrix. pylefko's elasticities must sum to 1, and its sensitivities must agree with a "
        "finite difference. The first patch, population means and ahistorical forms cannot be compared.",
        r_code="sapply(elasticity3(model(), stochastic = TRUE)$ah_elasmats, sum)  # 1, 2, 1",
        applies=stochastic_sensitivities.is_stochastic_on_a_model,
        explain=stochastic_sensitivities.with_the_first_matrix_added_up,
    ),
    Fault(
        "F6",
        "Wrong eigenvectors",
        ("sensitivity3", "elasticity3", "stablestage3", "repvalue3"),
        condition="The recorded numbers of a matrix break the eigen-equation or the sum rule, or are "
        "negative. The matrix is reducible, with over 30 rows. Which ones are struck depends on the BLAS.",
        wrong="Anything from noise in the sixth digit to sensitivities of 4e15.",
        right="The true eigenvectors. Elasticities sum to 1.",
        checked="For those matrices, pylefko's numbers must obey the same equations. All others must match.",
        r_code="older <- diag(40)[c(40, 1:39), ] * (1:40 > 1)\n"
        "aged <- kronecker(older, mats[[1]]) + diag(c(0.01, rep(0, 79)))\n"
        "sum(elasticity3(aged))  # NaN, where it should be 1",
        applies=eigenvectors.may_be_wrong,
        explain=eigenvectors.without_wrong_ones,
    ),
    Fault(
        "F22",
        "Summaries lose de Vries's births",
        ("summary",),
        condition="The elasticities or the LTRE are of a historical model in de Vries's format.",
        wrong="Births are in no category, so fecundity is 0 and the categories do not add up. The step after "
        "birth counts as one from a stage of size 0.",
        right="Births are fecundity, as they are in Ehrlén's format.",
        checked="The recording must equal pylefko's summary once `AlmostBorn` is taken for an ordinary stage.",
        r_code="summary(elasticity3(hist_null(model(), format = 2)))$ahist  # no fecundity",
        applies=sensitivities.has_de_vries_births,
        explain=sensitivities.with_births_lost,
    ),
    Fault(
        "F4",
        "Later patches get the first one's reproductive values",
        ("repvalue3",),
        condition="The analysis is stochastic, and the model has several patches and is not historical.",
        wrong="Every patch has the values of the first.",
        right="Each patch's own values.",
        checked="Every recorded patch must equal pylefko's first. Later patches have nothing to be compared with.",
        r_code="repvalue3(model(), stochastic = TRUE)  # the same for a and b",
        applies=vectors.repeats_the_first_patch,
        explain=vectors.with_the_first_patch_repeated,
    ),
    Fault(
        "F21",
        "Small values are rounded away",
        ("stablestage3", "repvalue3"),
        condition="A stable share is below 1e-10, or rounding a stochastic reproductive value at the seventh "
        "digit of the largest changes it by over 1%.",
        wrong="0, or a single digit. If that is the first stage's value, all others are on a wrong scale.",
        right="The small value in full.",
        checked="The recording must equal pylefko's result with those values rounded.",
        r_code="orchid <- matrix(c(0, 1e-7, 0, 0, 0, 0.5, 1e7, 0, 0.5), 3)\n"
        "tail(repvalue3(list(orchid, orchid), stochastic = TRUE), 3)  # should be 1, 1e7, 2e7",
        applies=vectors.has_small_values,
        explain=vectors.with_small_values_dropped,
    ),
    Fault(
        "F23",
        "Eigenvectors that are not unique",
        ("sensitivity3", "elasticity3", "stablestage3", "repvalue3"),
        condition="Two parts of a life cycle share the growth rate. "
        "Or a stochastic stage vector starts from such a matrix, or from stages that leave no descendants.",
        wrong="Numbers from whichever eigenvectors the solver finds, with no warning, even where one part "
        "feeds the other and sensitivities do not exist.",
        right="Equal shares for separate parts, and NaN where one feeds the other, each with a warning.",
        checked="For those matrices, pylefko's numbers must obey the eigen-equation and the sum rule if they "
        "exist. All others must match.",
        r_code="elasticity3(diag(2) * 0.8)  # all on one of two equal stages",
        applies=eigenvectors.are_not_unique,
        explain=eigenvectors.without_tied_ones,
    ),
)
