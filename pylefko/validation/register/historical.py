"""Faults in historical null models and conditional matrices."""

from pylefko.validation.faults import history
from pylefko.validation.register.entry import Fault

FAULTS = (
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
)
