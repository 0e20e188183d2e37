"""Faults in projections, and in the tables that they take."""

from pylefko.validation.faults import projection_inputs, trajectories
from pylefko.validation.register.entry import Fault

FAULTS = (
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
