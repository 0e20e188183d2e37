"""The register of differences: where lefko3 6.7.3 is wrong. docs/differences.md is made from this table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pylefko.validation.faults import building, order, references
from pylefko.validation.faults.trial import Trial


@dataclass(frozen=True)
class Fault:
    """One of lefko3's faults.

    ``applies`` tests the condition on a recorded call. ``explain`` works out from pylefko's results what the
    fault makes lefko3 return; the recording must then equal that. Without it, nothing can be compared.
    """

    id: str
    title: str
    functions: tuple[str, ...]
    condition: str
    wrong: str
    right: str
    checked: str
    r_code: str
    applies: Callable[[Trial], bool] | None = None
    explain: Callable[[Trial], Any] | None = None
    # Reported even if the numbers come out right, because the script is right only by luck.
    always: bool = False


# What the R code of each entry starts from.
R_SETUP = """\
library(lefko3)
stages <- sf_create(c(1, 2), c("young", "old"), repstatus = c(0, 1), matstatus = c(0, 1))
mats <- lapply(1:8, function(f) matrix(c(0.1, 0.5, f, 0.3 + f / 20), 2))
model <- function(patch = rep(c("a", "b"), each = 4), year = rep(1:4, 2), pop = 1)
  create_lM(mats, stages, poporder = pop, patchorder = patch, yearorder = year)
set.seed(1)"""

# Where several faults meet in one call, the explanation of an earlier entry builds on those of later ones.
REGISTER = (
    Fault(
        "F5",
        "ref is ignored",
        ("ltre3",),
        condition="`ref` names several matrices and there is no `refmats`; or the LTRE is stochastic and "
        "`ref` names others than the first of `refmats`.",
        wrong="An index error, or the first matrices are used whichever `ref` names. A patch that is thus "
        "compared with itself gets zeros.",
        right="The same as passing the matrices that `ref` names as `refmats`.",
        checked="The recording must equal pylefko's result for the first matrices. It is reported even when "
        "those are the ones that `ref` names. With `refmats`, the contributions cannot be compared.",
        r_code="ltre3(model(), ref = c(5, 6, 7, 8), sna_ltre = TRUE)$cont_mean  # zeros for a, not for b",
        applies=references.ref_is_ignored,
        explain=references.with_the_first_matrices,
        always=True,
    ),
    Fault(
        "F1",
        "Results under the wrong patch",
        ("lmean", "slambda3", "ltre3"),
        condition="Patches or populations are not in text order, as with 1 to 12, or upper before lower. "
        "The deterministic LTRE is spared.",
        wrong="Results are computed in text order, and labelled in order of appearance.",
        right="Each result under its own label, in order of appearance.",
        checked="The recorded numbers must equal pylefko's, once moved to the right rows.",
        r_code='means <- lmean(model(patch = rep(c("upper", "lower"), each = 4)))\n'
        "means$A[[1]][1, 2]  # 6.5 for upper, whose mean fecundity is 2.5",
        applies=order.patches_are_out_of_order,
        explain=order.with_rows_in_text_order,
    ),
    Fault(
        "F9",
        "Population means swapped",
        ("slambda3",),
        condition="The model has several populations.",
        wrong="The population rows hold each other's results, in a way that changes from one start of R to "
        "the next.",
        right="Each result under its own population.",
        checked="Each population row must equal pylefko's result for a different population, with that "
        "row's start and random years. The patch rows must match as they are.",
        r_code="slambda3(model(pop = rep(1:4, each = 2), year = rep(1:2, 4)))  # rows 5 to 8 against 1 to 4",
        applies=order.has_several_populations,
        explain=order.with_populations_swapped,
    ),
    Fault(
        "F11",
        "Small-noise weights are cut",
        ("ltre3",),
        condition="A small-noise LTRE has weights that are not whole, or whole ones that rounding error "
        "takes just below, such as 2, 3, 3, 3.",
        wrong="Each weight is rounded down: 2, 3, 3, 3 acts as 2, 2, 2, 2, and chances that sum to 1 leave no "
        "year at all.",
        right="Whole weights repeat years that often. Others count as chances.",
        checked="The recording must equal pylefko's result for the cut weights. If they leave under two "
        "years, only labels and stages are compared.",
        r_code="ltre3(model(), sna_ltre = TRUE, tweights = c(2, 3, 3, 3))$r_values_m  # as with equal weights",
        applies=references.weights_are_cut,
        explain=references.with_weights_cut,
    ),
    Fault(
        "F2",
        "Weights on the wrong years",
        ("ltre3", "slambda3"),
        condition="`tweights` are unequal, and the years are not in text order, as with 8, 9, 10.",
        wrong="The years are sorted as text (10 before 8) and the weights are not. In `slambda3` and small "
        "noise this hits the means over patches, and patches that list their years in another order.",
        right="Weights follow the years in order of appearance.",
        checked="The recording must equal pylefko's result with the weights on those wrong years.",
        r_code="late <- model(year = rep(8:11, 2))\n"
        "ltre3(late, stochastic = TRUE, tweights = c(97, 1, 1, 1))$cont_mean  # year 10 gets the 97",
        applies=order.weighted_years_are_out_of_order,
        explain=order.with_weights_in_text_order,
    ),
    Fault(
        "F8",
        "Errors on reasonable input",
        ("lambda3", "lmean", "slambda3", "ltre3", "create_lM"),
        condition="Bare matrices or a plain list; no stage frame, the default one, or two entry stages; a "
        "patch that lacks a year.",
        wrong="An error.",
        right="The result that was asked for.",
        checked="A call that fails leaves no case, so there is nothing to compare.",
        r_code="try(lambda3(mats))",
    ),
    Fault(
        "F12",
        "Means are lost or invented",
        ("lmean",),
        condition='A patch\'s matrices are not next to each other; `matsout = "pop"` for a single patch; or a '
        "population is NA.",
        wrong="Too many or too few means, some of them all zeros.",
        right="One mean for each patch and each population.",
        checked="Nothing can be compared.",
        r_code='lmean(model(patch = rep("a", 8), year = 1:8), matsout = "pop")$A  # two matrices of zeros',
        applies=building.means_are_miscounted,
    ),
    Fault(
        "F13",
        "An edit of A is left out of its mean",
        ("lmean", "slambda3"),
        condition="`A` was edited and is no longer `U + F`.",
        wrong="The mean `A` is the mean of `U + F`. `slambda3` starts from that mean's stable structure, which "
        "moves its result a little.",
        right="The mean of `A`.",
        checked="A recorded mean must equal pylefko's for `U + F`. Of `slambda3`, only labels are compared.",
        r_code="edited <- model()\nedited$A[[1]][1, 2] <- 101\nlmean(edited)$A[[1]][1, 2]  # still 2.5",
        applies=building.a_is_not_u_plus_f,
        explain=building.with_u_plus_f,
    ),
    Fault(
        "F14",
        "Stages are reordered, and the matrices are not",
        ("create_lM",),
        condition="The stage frame is not in lefko3's preferred order, as when a stage that does not "
        "reproduce follows one that does.",
        wrong="Rows get other stages' names, and the split into `U` and `F` follows those names.",
        right="The stages in the order given.",
        checked="The recording must equal pylefko's result for the reordered stage frame.",
        r_code='life <- sf_create(c(1, 2, 3), c("calf", "cow", "elder"), repstatus = c(0, 1, 0), '
        "matstatus = c(0, 1, 1))\n"
        "create_lM(list(matrix(1:9 / 30, 3)), life)$ahstages$stage  # calf, elder, cow",
        applies=building.stages_were_reordered,
        explain=building.with_stages_reordered,
    ),
    Fault(
        "F15",
        "agestages is dropped",
        ("create_lM",),
        condition="`agebystage = TRUE`.",
        wrong="The model's `agestages` is NA.",
        right="The table that was given.",
        checked="All else must match.",
        r_code='ages <- data.frame(stage_id = c(1L, 2L, 1L, 2L), stage = c("young", "old"), '
        "age = c(1L, 1L, 2L, 2L))\n"
        "create_lM(list(diag(4) / 2), stages, agestages = ages, agebystage = TRUE)$agestages",
        applies=building.is_age_by_stage,
        explain=building.without_agestages,
    ),
    Fault(
        "F16",
        "Several columns of years",
        ("create_lM",),
        condition="There are several patches, and no `yearorder`.",
        wrong="The labels get `year2.1`, `year2.2` and so on, and no `year2`.",
        right="One column that counts the years within each patch.",
        checked="All else must match.",
        r_code='create_lM(mats, stages, patchorder = rep(c("a", "b"), each = 4))$labels',
        applies=building.has_patches_but_no_years,
        explain=building.without_years,
    ),
    Fault(
        "F17",
        "Bins of the second and third size are misplaced",
        ("sf_create",),
        condition="Stages are named `ipmb` or `ipmc`.",
        wrong="The bins do not span the range given, and their width lands on the first size.",
        right="Equal bins that span the range.",
        checked="Nothing can be compared.",
        r_code='sf_create(c(0, 1, 1), c("seed", "ipmb", "ipmb"), sizesb = c(0, 1, 9), ipmbinsb = 4)$size_b',
        applies=building.bins_a_later_size,
    ),
    Fault(
        "F18",
        "Counts are lost from a model with no U and F",
        ("delete_lM",),
        condition="The model was made with `UFdecomp = FALSE`.",
        wrong="`U` and `F` become empty vectors, and `matrixqc` counts no rates.",
        right="`U` and `F` stay NA, and the rates of `A` are counted.",
        checked="All else must match.",
        r_code="delete_lM(create_lM(mats, stages, UFdecomp = FALSE), mat_num = 1)$matrixqc",
        applies=building.is_unsplit,
        explain=building.without_the_split,
    ),
)
