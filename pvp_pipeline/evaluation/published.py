"""Accuracies published by Lin et al. (TMLR 2024, arXiv 2408.17180)."""

import pandas as pd

_METHODS = (
    *("WinValue", "PairWin", "BT", "NRT", "NCT M=3", "NCT M=9", "NCT M=27", "NCT M=81"),
    *("Tabular WinValue", "Tabular PairWin", "Elo", "mElo2"),
)

# Per game, in per cent: training accuracy and then test accuracy, in the order of `_METHODS`.
_ACCURACY = {
    "simple_combination": (
        (64.5, 71.2, 63.9, 64.8, 64.8, 65.2, 65.8, 66.4, 64.5, 99.9, 64.3, 56.6),
        (64.7, 61.8, 65.5, 64.9, 64.9, 64.4, 64.2, 63.9, 64.7, 6.5, 64.4, 57.2),
    ),
    "rock_paper_scissors": (
        (51.3, 100, 51.3, 51.3, 100, 100, 100, 100, 51.3, 100, 73.3, 100),
        (51.1, 100, 51.1, 51.1, 100, 100, 100, 100, 55.8, 100, 73.6, 100),
    ),
    "advanced_combination": (
        (57.7, 83.5, 56.6, 57.9, 57.9, 79.4, 79.8, 79.4, 57.7, 99.9, 57.1, 52.7),
        (56.5, 79.1, 57.5, 56.5, 56.5, 79.7, 80.1, 79.7, 56.7, 8.2, 56.1, 51.3),
    ),
    "aoe2": (
        (68.7, 97.3, 68.7, 68.7, 68.7, 73.1, 83.8, 97.7, 68.7, 100, 53.1, 51.2),
        (64.5, 75.7, 64.5, 64.5, 64.5, 67.7, 72.5, 75.4, 64.0, 75.4, 52.4, 51.0),
    ),
    "hearthstone": (
        (81.1, 97.8, 81.4, 83.4, 81.3, 85.4, 91.7, 97.4, 81.1, 98.0, 74.8, 61.4),
        (80.9, 95.4, 81.1, 81.2, 81.3, 85.2, 91.3, 94.8, 81.5, 95.0, 74.9, 61.1),
    ),
    "brawl_stars": (
        (90.2, 94.3, 53.2, 95.9, 96.3, 97.3, 97.2, 97.2, 95.8, 99.7, 98.0, 97.5),
        (79.7, 82.4, 53.0, 82.8, 82.9, 83.3, 83.3, 83.4, 69.8, 69.3, 77.8, 83.1),
    ),
    "lol": (
        (79.6, 78.9, 54.0, 88.2, 89.5, 91.6, 92.6, 90.9, 99.9, 100, 100, 100),
        (51.1, 50.9, 53.6, 51.1, 51.1, 50.9, 51.0, 51.0, 0.1, 0, 6.3, 50.2),
    ),
}

PAPER_GAMES = tuple(_ACCURACY)


def beside_published(game: str, scores: pd.DataFrame) -> pd.DataFrame:
    """Add `paper_train` and `paper_test` to a table with a row per method."""
    train, test = _ACCURACY[game]
    published = pd.DataFrame({"method": _METHODS, "paper_train": train, "paper_test": test})
    return scores.merge(published, "left", "method")
