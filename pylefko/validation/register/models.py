"""Faults in making models and their means."""

from pylefko.validation.faults import building
from pylefko.validation.register.entry import Fault

FAULTS = (
    Fault(
        "F8",
        "Errors on reasonable input",
        ("lambda3", "lmean", "slambda3", "stablestage3", "repvalue3", "ltre3", "create_lM", "projection3"),
        condition="A matrix of `tweights` for the stage vectors of several patches. "
        "Bare matrices or a plain list; no stage frame, the default one, or two entry stages; a "
        "patch that lacks a year; a `burnin` that is not below `times`.",
        wrong="An error.",
        right="The result that was asked for.",
        checked="A call that fails leaves no case, so there is nothing to compare.",
        r_code="try(lambda3(mats))",
    ),
    Fault(
        "F40",
        "Growth rates lose their years",
        ("lambda3",),
        condition="`labels` has a column besides `pop`, `patch` and `year2`.",
        wrong="The table has no `year2`. A model of means with one more column is an error.",
        right="The table with `year2`, as for any other model.",
        checked="All other columns must match.",
        r_code="marked <- model()\nmarked$labels$grazed <- TRUE\nlambda3(marked)  # no year2",
        applies=building.has_more_labels,
        explain=building.without_the_year_column,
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
)
