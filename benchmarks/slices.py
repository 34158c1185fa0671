"""Whether one lopsided matchup, or a pick that differs by map, is named in synthetic games."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import logit
from threadpoolctl import threadpool_limits

from benchmarks.games import Duel
from benchmarks.ladders import rated
from pvp_pipeline.findings.pairs import pair_table
from pvp_pipeline.findings.slices import slice_table


def lopsided_pair(seed: int, edge: float = 0.2, games: int = 100_000) -> tuple[bool, bool, float]:
    """Whether one matchup among 32 equal picks is named or another is, and the stated limit."""
    duel = Duel(np.zeros(32), np.zeros((32, 32)))
    duel.edge[0, 1], duel.edge[1, 0] = edge, -edge
    found, limit = pair_table(rated(duel.matches(seed, games)))
    right = (found.element_a == "hero00") & (found.element_b == "hero01")
    return bool(right.any()), bool((~right).any()), limit


def by_map(seed: int, edge: float, maps: int = 2, games: int = 40_000) -> tuple[bool, bool, float]:
    """One pick is `edge` better on one map and as much worse on the next. Whether it is named,
    whether anything else is, and the share of true edges inside their intervals."""
    duel, frames, truths = Duel.random(seed, 20), [], {}
    for number in range(maps):
        shift = logit(0.5 + edge) * {0: 1, 1: -1}.get(number, 0) * (np.arange(20) == 0)
        own = replace(duel, log_rating=duel.log_rating + shift)
        frames.append(own.matches(maps * seed + number, games // maps).assign(map=f"map{number}"))
        centred = own.log_rating - own.log_rating.mean()
        truths |= {(f"map{number}", n): v for n, v in zip(own.names, centred, strict=True)}
    table = slice_table(rated(pd.concat(frames), context="map"))
    truth = [truths[key] for key in zip(table.slice, table.element, strict=True)]
    planted = (table.element == "hero00") & (edge != 0)
    cover = float(((table.middle - truth).abs() <= table.margin).mean())
    return table.out_of_line[planted].any(), table.out_of_line[~planted].any(), cover


def pairs() -> None:
    found, false, limit = zip(*map(lopsided_pair, range(20)), strict=True)
    print(
        f"A 70-30 matchup: named in {sum(found)} of 20, others in {sum(false)}; "
        f"stated limit {100 * np.mean(limit):.1f}"
    )


def maps() -> None:
    for edge, count in ((0.1, 2), (0.1, 10), (0.0, 10)):
        found, false, cover = zip(*(by_map(s, edge, count) for s in range(20)), strict=True)
        print(
            f"{edge:.0%} on 2 of {count} maps: named in {sum(found)} of 20, "
            f"others in {sum(false)}; cover {np.mean(cover):.1%}"
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        pairs()
        maps()
