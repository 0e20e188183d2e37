"""The register of differences: where lefko3 6.7.3 is wrong. docs/differences.md is made from this table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pylefko.validation.faults import (
    building,
    editing,
    eigenvectors,
    history,
    order,
    projection_inputs,
    references,
    sensitivities,
    stochastic_sensitivities,
    trajectories,
    vectors,
)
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
        ("lmean", "slambda3", "ltre3", "projection3"),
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
        "F7",
        "Numbers for stage names",
        ("stablestage3", "repvalue3", "density_input"),
        condition="The stage frame holds `stage_id` twice, as that of lefko3's own `anthyllis` does.",
        wrong="The column `stage` holds the stages' numbers, and `density_input` refuses the model.",
        right="Stage names, and no refusal.",
        checked="The recorded numbers must be those of pylefko's stages. All else must match.",
        r_code="data(anthyllis)\nhead(stablestage3(anthyllis)$stage)",
        applies=vectors.has_stage_id_twice,
        explain=vectors.with_numbers_as_names,
    ),
    Fault(
        "F19",
        "A stage structure among reproductive values",
        ("repvalue3",),
        condition="The analysis is stochastic, and `mats` is a plain list.",
        wrong="Twice as many numbers as there are stages. The first half is a mean stage structure.",
        right="One value for each stage.",
        checked="The second half must match.",
        r_code="repvalue3(mats, stochastic = TRUE)  # four numbers for two stages",
        applies=vectors.is_stochastic_list,
        explain=vectors.with_a_structure_in_front,
    ),
    Fault(
        "F20",
        "seed is ignored",
        ("stablestage3", "repvalue3"),
        condition="The analysis is stochastic, `mats` is a `lefkoMatList`, and `seed` is given.",
        wrong="The same call gives other numbers each time.",
        right="The stream is seeded once, before the first model.",
        checked="The recording must equal pylefko's result without `seed`.",
        r_code='both <- structure(list(model(), model()), class = "lefkoMatList")\n'
        "replicate(2, stablestage3(both, stochastic = TRUE, seed = 1)$mean$ss_prop[1])",
        applies=vectors.seeds_a_bootstrap,
        explain=vectors.without_the_seed,
    ),
    Fault(
        "F2",
        "Weights on the wrong years",
        ("ltre3", "slambda3", "stablestage3", "repvalue3", "projection3"),
        condition="`tweights` are unequal, and the years are not in text order, as with 8, 9, 10.",
        wrong="The years are sorted as text (10 before 8) and the weights are not. In `slambda3` and small "
        "noise this hits the means over patches, and patches that list their years in another order. In "
        "`stablestage3` and `repvalue3` it hits only such patches.",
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
        ("lambda3", "lmean", "slambda3", "stablestage3", "repvalue3", "ltre3", "create_lM", "projection3"),
        condition="A matrix of `tweights` for the stage vectors of several patches. "
        "Bare matrices or a plain list; no stage frame, the default one, or two entry stages; a "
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
        ("lmean", "slambda3", "hist_null", "edit_lM"),
        condition="`A` was edited and is no longer `U + F`.",
        wrong="The mean `A` is the mean of `U + F`. `slambda3` starts from that mean's stable structure, which "
        "moves its result a little. `edit_lM` and `hist_null` reset all of `A` to `U + F`.",
        right="The mean of `A`. `edit_lM` resets only the elements that it edits, and `hist_null` none.",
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
        "F25",
        "Edits miss their transitions",
        ("edit_lM",),
        condition="Fecundity is edited in an age-by-stage or a de Vries model; `type_t12 = 2` in a de Vries "
        "model; or a proxy comes with an offset, stands for a group of stages, or has no `estage2`; or "
        "`target_mpm` names some models of a list.",
        wrong="Fecundity is edited where survivors go, so the real fecundity stays as it was. `type_t12`, the "
        "offset and a proxy with no age are ignored. Of a group, only the first stage gets the proxy's rate. "
        "`target_mpm` is ignored, so every model is edited.",
        right="Offspring have the first age, or the past `AlmostBorn`. Every stage of a group gets the proxy's "
        "rate, at its own age by default, plus the offset.",
        checked="The recording must equal pylefko's result for the edits as lefko3 reads them.",
        r_code='edit_lM(model(), stage3 = "old", stage2 = "all", eststage3 = "young", eststage2 = "young",\n'
        "  type = 1)$U[[1]]  # 0.1 and 0.35 in the second row",
        applies=editing.edits_are_misread,
        explain=editing.with_edits_misread,
    ),
    Fault(
        "F26",
        "Rates are miscounted after an edit",
        ("edit_lM",),
        condition="An edit has an offset, a proxy, or a multiplier of 0.",
        wrong="`matrixqc` counts each offset as one more non-zero rate, and misses what the others add or remove.",
        right="The counts follow the matrices.",
        checked="All else must match, and pylefko's counts must agree with its matrices.",
        r_code='edit_lM(model(), stage3 = "old", stage2 = "old", offset = 0.1, type = 1)$matrixqc  # 32, not 24',
        applies=editing.counts_can_drift,
        explain=editing.without_the_counts,
    ),
    Fault(
        "F27",
        "An added stage garbles the tables of stages",
        ("add_stage",),
        condition="`add_before` is above 1, or the model is historical or age-by-stage.",
        wrong="`stage_id` and `stage_id_2` slip against the names, so two stages share a number. A first stage "
        "gets age 0. Age-by-stage rates land between the wrong stages. A de Vries model gets a row too many.",
        right="Every stage keeps its number, and the added one has a row for each age or previous stage.",
        checked="All but those columns must match, and pylefko's rates must lie between the same stages as "
        "before. Age-by-stage and de Vries matrices, and de Vries `hstages`, cannot be compared.",
        r_code="add_stage(model(), add_before = 2)$ahstages$stage_id  # 3, 3, 1",
        applies=editing.stages_are_misnumbered,
        explain=editing.without_the_numbers,
    ),
    Fault(
        "F28",
        "Births in a de Vries matrix are taken for survival",
        ("add_lM",),
        condition="`Amats` is added to a de Vries model with `UFdecomp = TRUE`.",
        wrong="Steps to the rows whose past is `AlmostBorn` land in `U`.",
        right="They are fecundity, and land in `F`.",
        checked="The recording must equal pylefko's result with those rates moved to `U`.",
        r_code="past <- model()\n"
        'past$ahstages <- rbind(past$ahstages, transform(past$ahstages[1, ], stage = "AlmostBorn", stage_id = 3L))\n'
        "ids <- expand.grid(stage_id_2 = 1:2, stage_id_1 = 1:3)\n"
        "past$hstages <- cbind(ids, stage_2 = past$ahstages$stage[ids[[1]]], "
        "stage_1 = past$ahstages$stage[ids[[2]]])\n"
        "past$A <- past$U <- past$F <- rep(list(matrix(0, 6, 6)), 8)\n"
        "births <- replace(matrix(0, 6, 6), cbind(5, 4), 2)\n"
        'sum(add_lM(past, Amats = births, UFdecomp = TRUE, patch = "a", year = 5)$F[[9]])  # 0',
        applies=editing.splits_de_vries,
        explain=editing.with_births_as_survival,
    ),
    Fault(
        "F18",
        "Counts are lost from a model with no U and F",
        ("delete_lM", "subset_lM", "add_lM", "edit_lM", "add_stage"),
        condition="The model was made with `UFdecomp = FALSE`.",
        wrong="`U` and `F` become empty or partial lists, and `matrixqc` misses rates.",
        right="`U` and `F` stay NA, and the rates of `A` are counted.",
        checked="All else must match.",
        r_code="delete_lM(create_lM(mats, stages, UFdecomp = FALSE), mat_num = 1)$matrixqc",
        applies=building.is_unsplit,
        explain=building.without_the_split,
    ),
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
    Fault(
        "F29",
        "A deVries null model gains or loses individuals",
        ("hist_null",),
        condition="`format = 2`, and `U` has a rate from a reproductive stage to an entry stage, or `F` has any "
        "other rate, or `stage_id` is out of order.",
        wrong="Those survivors are counted again as offspring, those offspring are lost, or rates land on other "
        "stages. The growth rate changes.",
        right="Each rate of `U` and `F` once, and the growth rate of the ahistorical model.",
        checked="pylefko's growth rates must be the model's, and the recording must equal its result with those "
        "rates doubled or lost. With `stage_id` out of order, the matrices and `ahstages` are not compared.",
        r_code="shrinks <- model()\nshrinks$U[[1]][1, 2] <- 0.25\nshrinks$F[[1]][1, 2] <- 0.75\n"
        "colSums(hist_null(shrinks, format = 2)$U[[1]])[2]  # 0.85, for a survival of 0.6",
        applies=history.births_are_misjudged,
        explain=history.with_births_by_stage_frame,
    ),
    Fault(
        "F30",
        "Negative differences are dropped",
        ("cond_diff",),
        condition="A rate is lower in the first model than in the second.",
        wrong="Its difference is 0 in the conditional matrix.",
        right="The difference, with its sign.",
        checked="The recording must equal pylefko's result with the negative differences at 0, and pylefko's "
        "conditional matrices must add up to the whole difference.",
        r_code="null <- hist_null(model())\n"
        "less <- diff_lM(subset_lM(null, mat_num = 1), subset_lM(null, mat_num = 2))\n"
        "cond_diff(less)$Mcond[[1]]$young  # zeros, though fecundity differs by -1",
        applies=history.has_negative_differences,
        explain=history.without_negative_differences,
    ),
    Fault(
        "F31",
        "Offspring of newborns are dropped",
        ("cond_hmpm", "cond_diff"),
        condition="A model in deVries's format has a rate of reproduction in the first step of life.",
        wrong="The conditional matrix for `AlmostBorn` lacks it.",
        right="Survival and fecundity together, as for every other previous stage.",
        checked="The recording must equal pylefko's result with those rates at 0, and pylefko's conditional "
        "matrices must add up to the historical ones.",
        r_code="early <- hist_null(model(), format = 2)\nearly$A[[1]][5, 5] <- 7\n"
        "cond_hmpm(early)$Mcond[[1]]$AlmostBorn[1, 1]  # 0.1, not 7.1",
        applies=history.newborns_reproduce,
        explain=history.without_offspring_of_newborns,
    ),
    Fault(
        "F36",
        "Ages and stages are misread",
        ("start_input", "stage_weight", "density_input"),
        condition="`age2` is given without `stage2`; or, in an age-by-stage model, `density_input` has a "
        "code in `stage3`.",
        wrong="The age is taken for a stage's number, so age 2 is `Age1` if ages start at 0. `density_input` "
        "ignores `type`, and leads every age but the last to itself. With the code, it can repeat "
        "some transitions and leave out others, or their ages.",
        right="The rows of that age. In a Leslie model survival leads to the next age, fecundity to the first.",
        checked="The recording must equal pylefko's result for the stages that lefko3 took.",
        r_code='ages <- sf_create(c(1, 2), c("Age0", "Age1"), repstatus = c(0, 1), matstatus = c(0, 1))\n'
        "start_input(create_lM(mats, ages), age2 = 1)$stage2  # Age0",
        applies=projection_inputs.ages_are_misread,
        explain=projection_inputs.with_ages_misread,
    ),
    Fault(
        "F37",
        "Appending loses patches and garbles the record of runs",
        ("append_lP",),
        condition="`proj2` has a patch that `proj1` lacks, or one of them is itself appended.",
        wrong="The added patch is empty and has no label. `control`, from which `summary` takes the length "
        "of a run, holds other numbers, `density` is nested too deeply, and `pop_size` can lose replicates.",
        right="Every patch, a row of `control` for each run, and a density table for each replicate.",
        checked="All else must match.",
        r_code="run <- projection3(model(), times = 5)\nappend_lP(append_lP(run, run), run)$control",
        applies=projection_inputs.appends_more_than_replicates,
        explain=projection_inputs.with_runs_lost,
    ),
    Fault(
        "F38",
        "Values for stage pairs that do not exist",
        ("start_input", "stage_weight"),
        condition="A code covers a pair of stages that a historical model has no row for, as in deVries "
        "format or a reduced model.",
        wrong="The table lists the pair, and its `row_num` is NA.",
        right="Only the pairs that the model has.",
        checked="All other rows must match.",
        r_code="pairs <- hist_null(model(), format = 2)\n"
        'start_input(pairs, stage2 = "all", stage1 = "young")$row_num',
        applies=projection_inputs.lists_absent_rows,
        explain=projection_inputs.with_absent_rows,
    ),
    Fault(
        "F32",
        "The population is projected through other years",
        ("projection3",),
        condition="A projection that is not stochastic has a population row, and `year` is given or the years "
        "are not in text order.",
        wrong="The population row ignores `year`, and cycles through all years in text order (10 before 8).",
        right="The population meets the same years as its patches.",
        checked="The population row must equal pylefko's for all years in text order. The patches must match.",
        r_code="projection3(model(), times = 3, year = 4)$pop_size[[3]]  # as without year",
        applies=trajectories.means_meet_other_years,
        explain=trajectories.with_means_in_text_order,
    ),
    Fault(
        "F10",
        "Rounding error loses individuals",
        ("projection3",),
        condition="`integeronly = TRUE`, and a count should be exactly a whole number.",
        wrong="116.99999999999999 is rounded down to 116, so counts depend on the BLAS.",
        right="117: rounding error is allowed for before rounding down.",
        checked="Every recorded step must follow from the one before, with one individual fewer only where the "
        "exact count is whole. With `density` or `standardize` no difference is allowed.",
        r_code="thin <- create_lM(list(matrix(c(0, 0.29, 1, 0), 2)), stages)\n"
        "projection3(thin, times = 1, start_vec = c(100, 0), integeronly = TRUE)$pop_size  # 28, not 29",
        applies=trajectories.rounds_down,
        explain=trajectories.with_rounding_error,
    ),
    Fault(
        "F33",
        "The start and density land in the wrong rows",
        ("projection3",),
        condition="`start_frame` is used with a historical or age-by-stage model; or `density` with an "
        "age-by-stage model, or on births in a deVries model.",
        wrong="Individuals start in the last stage, whichever is named. Density's element is found as if there "
        "were no ages, or no newborn stage; it is mostly 0, so that density has no effect.",
        right="The rows and transitions that the tables name.",
        checked="The recording must equal pylefko's result with the start and density in those wrong places.",
        r_code='ages <- data.frame(stage_id = c(1L, 2L, 1L, 2L), stage = c("young", "old"), '
        "age = c(1L, 1L, 2L, 2L))\n"
        "aged <- create_lM(list(matrix(0.2, 4, 4)), stages, agestages = ages, agebystage = TRUE)\n"
        "aged$agestages <- ages\n"
        'none <- density_input(aged, "young", "old", age2 = 2, style = 2, alpha = 0, beta = 0, type = 2)\n'
        "projection3(aged, times = 1, density = none)$projection  # row 3 loses, not row 1",
        applies=trajectories.rows_are_misplaced,
        explain=trajectories.with_rows_misplaced,
    ),
    Fault(
        "F34",
        "Bounds on rates and counts go wrong",
        ("projection3",),
        condition="`substoch = 2` and density acts on survival; a limit (style 5 or 6) meets `integeronly`; or "
        "style 6 gives a negative count.",
        wrong="A survival rate becomes 0 if its column of `A`, fecundity included, sums to more than 1. A limit "
        "leaves fractions of individuals, or fewer than none.",
        right="Survival is scaled down until its column of `U` sums to 1. Counts are whole, and not negative.",
        checked="If the counts differ, only labels and stages are compared.",
        r_code='same <- density_input(model(), "old", "old", style = 2, alpha = 1, beta = 0)\n'
        "projection3(model(), times = 1, start_vec = c(0, 1), density = same, substoch = 2)$projection[[1]]"
        "  # no old survive",
        applies=trajectories.bounds_are_broken,
        explain=trajectories.without_counts,
    ),
    Fault(
        "F35",
        "Log growth of an extinct replicate",
        ("lambda3",),
        condition="A replicate of a projection dies out before its last step.",
        wrong="`log_lambda_mean` is NaN and `log_lambda_sd` is 0.",
        right="−Inf and NaN, as for one that dies out in its last step.",
        checked="All else must match.",
        r_code="dying <- create_lM(list(matrix(c(0, 0.5, 1, 0), 2)), stages)\n"
        "lambda3(projection3(dying, times = 6, start_vec = c(2, 0), integeronly = TRUE))$summary",
        applies=trajectories.has_extinct_replicates,
        explain=trajectories.with_log_growth_lost,
    ),
)
