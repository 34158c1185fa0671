"""Win values for pairings that may name picks the model never saw."""

import logging

import numpy as np
import pandas as pd

from pvp_pipeline.models.games.compositions import Array, Compositions, Vocabulary
from pvp_pipeline.models.predictor import Predictor

log = logging.getLogger(__name__)


def predict(predictor: Predictor, sides: Compositions, roles: Array | None = None) -> Array:
    """`sides` holds every side A, then every side B, in any vocabulary. `roles` names the role of
    each of their members."""
    vocabulary = predictor.rating.vocabulary
    _warn_of_unknown_names(sides.vocabulary, vocabulary)
    first = np.arange(len(sides) // 2)
    shift: Array | float = 0.0
    if predictor.extras.roles is not None and roles is not None:
        elements = np.append(
            pd.Index(vocabulary.elements).get_indexer(sides.vocabulary.elements), -1
        )
        numbered = (
            pd.Index(predictor.extras.roles.names).get_indexer(roles.ravel()).reshape(roles.shape)
        )
        seats = (
            np.stack(np.split(each, 2), axis=1) for each in (elements[sides.members], numbered)
        )
        shift = predictor.extras.roles.logit(*seats)
    return predictor(sides.in_vocabulary(vocabulary), first, first + len(first), shift)


def _warn_of_unknown_names(asked: Vocabulary, known: Vocabulary) -> None:
    if picks := sorted(set(asked.elements) - set(known.elements)):
        log.warning("Not seen in this patch, so taken as average: %s.", _some(picks))
    contexts = [
        asked.context_name(n) for n, c in enumerate(asked.contexts) if c not in known.contexts
    ]
    if contexts:
        log.warning("Contexts not seen in this patch, so given no effect: %s.", _some(contexts))


def _some(names: list[str]) -> str:
    more = f" and {len(names) - 10:,} more" if len(names) > 10 else ""
    return ", ".join(map(repr, names[:10])) + more
