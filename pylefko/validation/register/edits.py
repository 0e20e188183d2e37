"""Faults in editing models."""

from pylefko.validation.faults import building, editing
from pylefko.validation.register.entry import Fault

FAULTS = (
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
)
