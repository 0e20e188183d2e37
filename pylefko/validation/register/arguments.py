"""Labels that are misplaced, and arguments that are ignored or misread."""

from pylefko.validation.faults import order, pair_terms, references, vectors
from pylefko.validation.register.entry import Fault

FAULTS = (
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
        "F39",
        "tol cuts more than rates",
        ("ltre3",),
        condition="A small-noise LTRE has a `tol` above the mean or the SD of a rate, or above a correlation.",
        wrong="Those count as 0 too, though `tol` is a limit for rates. An element whose SD is cut loses its "
        "row of correlations but not its column, so `cont_cv` and `cont_corr` are no longer symmetric.",
        right="Only rates up to `tol` count as 0, and the pair terms are symmetric.",
        checked="The recording must equal pylefko's result with those cuts.",
        r_code="ltre3(model(), sna_ltre = TRUE, tol = 0.08)$cont_cv[[1]][4, 4]  # 0 for a rate of 0.35 to 0.5",
        applies=pair_terms.has_tol,
        explain=pair_terms.with_statistics_cut,
    ),
)
