"""All the tables of findings for one patch. The SQL marts read them as `fitted_<name>`."""

import pandas as pd

from pvp_pipeline.findings import candidates, elements, measures, pairs, picks, quality, slices
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.findings.likeness import style_table
from pvp_pipeline.findings.mastery import mastery_table
from pvp_pipeline.findings.resampling import resample


def findings(fitted: Fitted) -> dict[str, pd.DataFrame]:
    samples = resample(fitted)
    found_pairs, detectable_pair_edge = pairs.pair_table(fitted)
    sliced = slices.slice_table(fitted)
    mastery = mastery_table(fitted)
    dominators = measures.dominators(fitted)
    return {
        "fitted_slices": sliced,
        "fitted_cells": measures.cell_table(fitted),
        "fitted_measures": measures.measure_table(fitted, samples, dominators[0]),
        "fitted_near_average": measures.near_average_table(fitted),
        "fitted_elements": elements.element_table(fitted),
        "fitted_mastery": mastery,
        "fitted_pairs": found_pairs,
        "fitted_pick_pairs": picks.estimated_pairs(fitted),
        "fitted_roles": picks.role_table(fitted),
        "fitted_styles": style_table(fitted),
        "fitted_typical": picks.typical_picks(fitted),
        "fitted_candidates": candidates.candidate_table(fitted, sliced, mastery),
        "fitted_summary": quality.summary_table(fitted, detectable_pair_edge),
        "fitted_search": quality.search_table(fitted),
        "fitted_confounders": quality.confounder_table(fitted),
        # The large ones come last, so that they do not lie under the others' working memory.
        "fitted_ratings": (ratings := measures.rating_table(fitted, samples, dominators[0])),
        "fitted_pools": measures.pool_table(fitted, ratings, dominators[0]),
        "fitted_categories": measures.category_table(fitted, samples, dominators),
    }
