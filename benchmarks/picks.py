"""What is said of single picks, in synthetic games and in halves of real files.

`benchmarks.teams` prints these trials, and the tests run small ones.
"""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

from benchmarks.ladders import DATA, PLAYERS, rated
from pvp_pipeline.findings import elements, likeness, pairs, picks, slices
from pvp_pipeline.findings.board import Board
from pvp_pipeline.findings.draft import Draft, advise
from pvp_pipeline.store.database import connect, define

ROLES = ("top", "jungle", "mid", "bot", "support")
SIDES = {f"side_{s}": [f"{s}_{role}" for role in ROLES] for s in "ab"}
_MARTS = (
    "element_effects", "element_pairs", "pick_pairs", "pick_roles", "pick_styles", "slice_effects",
)  # fmt: skip


class Shown:
    """The tables about single picks, without the time that the rest of an analysis takes."""

    def __init__(self, matches: pd.DataFrame, **columns: object) -> None:
        self.fitted = fitted = rated(matches, **columns)
        frames = {
            "elements": elements.element_table(fitted),
            "pairs": pairs.pair_table(fitted)[0],
            "pick_pairs": picks.estimated_pairs(fitted),
            "roles": picks.role_table(fitted),
            "styles": likeness.style_table(fitted),
            "slices": slices.slice_table(fitted),
        }
        self.tables = {
            "patches": pd.DataFrame({"team_size": [fitted.compositions.members.shape[1]]})
        }
        with tempfile.TemporaryDirectory() as folder, connect(Path(folder)) as db:
            for name, frame in frames.items():
                db.register(f"fitted_{name}", frame)
            for name in _MARTS:
                define(db, name)
                self.tables[name] = db.table(name).df()

    @cached_property
    def board(self) -> Board:
        return Board.of(self.tables)

    @cached_property
    def similar(self) -> set[tuple[str, str]]:
        rows = self.tables["pick_styles"].itertuples()
        return {(row.element, other) for row in rows for other in row.similar_to}

    def edge(self, kind: str, a: str, b: str) -> float:
        """As a pick's view gives it: a lane with its counter."""
        kinds = (kind, "counter") if kind == "lane" else (kind,)
        return sum(self.board.pairs.get((each, a, b), (0, 0))[0] for each in kinds)

    @cached_property
    def slices(self) -> pd.DataFrame:
        return self._departing("slice_effects").set_index(["kind", "slice", "element"])

    @cached_property
    def roles(self) -> pd.DataFrame:
        return self._departing("pick_roles").set_index(["element", "role"])

    def _departing(self, table: str) -> pd.DataFrame:
        """`departure` is from the pick's overall edge, and a reader would notice an `apart` one."""
        rows, overall = self.tables[table], self.tables["element_effects"].set_index("element")
        departure = rows.edge - rows.element.map(overall.edge).astype(float)
        return rows.assign(departure=departure, apart=departure.abs() > 0.02)

    @cached_property
    def slots(self) -> pd.Series:
        """Each pick's main inferred role."""
        rows = self.tables["pick_roles"].query("inferred")
        return rows.groupby("element").role.first()


@dataclass(frozen=True)
class PickGame:
    """A synthetic game. With `roles`, pick n plays seat n % `team`, and they may go unnamed.

    Strengths have a `spread`. Of the `planted` pairs, of 15 points, half are synergies and half
    counters, and every pair has a further spread of `diffuse`. `skew` makes the most played pick
    that many times as common as the least.
    """

    size: int = 60
    team: int = 5
    spread: float = 0.0
    planted: int = 0
    diffuse: float = 0.0
    roles: str | None = None
    skew: float = 1.0
    seed: int = 0

    @cached_property
    def names(self) -> NDArray:
        return np.array([f"pick{n:02}" for n in range(self.size)], object)

    @cached_property
    def _truth(self) -> tuple[NDArray, NDArray, NDArray]:
        rng = np.random.default_rng([self.seed, 120])
        synergy, counter = np.triu(rng.normal(0, self.diffuse, (2, self.size, self.size)), 1)
        first = 4 * np.arange(self.planted // 2)
        synergy[first, first + 1] += 0.6
        counter[first + 2, (first + 2 + self.team) % self.size] += 0.6
        return rng.normal(0, self.spread, self.size), synergy, counter - counter.T

    def win(self, a: NDArray, b: NDArray) -> NDArray:
        effect, synergy, counter = self._truth
        own = [effect[t].sum(1) + synergy[t[:, :, None], t[:, None]].sum((1, 2)) for t in (a, b)]
        return expit(own[0] - own[1] + counter[a[:, :, None], b[:, None]].sum((1, 2)))

    def teams(self, rng: np.random.Generator, games: int) -> NDArray:
        """Sides by games by seats. No pick is taken twice."""
        liking = rng.gumbel(size=(games, self.size)) + np.linspace(np.log(self.skew), 0, self.size)
        if self.roles:
            best = np.argsort(-liking.reshape(games, -1, self.team), axis=1)[:, :2]
            return (rng.permuted(best, axis=1) * self.team + np.arange(self.team)).swapaxes(0, 1)
        taken = rng.permuted(np.argsort(-liking)[:, : 2 * self.team], axis=1)
        return taken.reshape(games, 2, -1).swapaxes(0, 1)

    def shown(self, games: int, maps: int = 0) -> Shown:
        rng = np.random.default_rng([self.seed, 121])
        teams = self.teams(rng, games)
        seats = {f"{'ab'[s]}{r}": self.names[teams[s, :, r]] for s, r in np.ndindex(2, self.team)}
        matches = pd.DataFrame(seats).assign(result=(rng.random(games) < self.win(*teams)) * 1)
        columns = {f"side_{s}": [f"{s}{r}" for r in range(self.team)] for s in "ab"}
        if self.roles == "named":
            columns["roles"] = ROLES[: self.team]
        if maps:
            matches["map"], columns["context"] = [f"map{n % maps}" for n in range(games)], "map"
        return Shown(matches, **columns)

    def first_choices(self, games: int, drafts: int) -> pd.DataFrame:
        """The advised last pick in some drafts, with its `truth` and whether that is `covered`."""
        board, rows = self.shown(games).board, []
        for a, b in self.teams(np.random.default_rng([self.seed, 122]), drafts).swapaxes(0, 1):
            if {*self.names[a], *self.names[b]} <= board.picks.keys():
                advice = advise(board, Draft(list(self.names[a[:-1]]), list(self.names[b])))
                a[-1] = np.searchsorted(self.names, advice.pick[0])
                truth, tie = self.win(a[None], b[None])[0], advice.tied.sum() > 1
                rows.append({**advice.iloc[0], "truth": truth, "tied": tie})
        found = pd.DataFrame(rows)
        return found.assign(covered=found.truth.between(found.low, found.high))


def claims(shown: Shown) -> dict[str, float]:
    """How much is said. Among identical picks all of it is luck, but for who shares a role."""
    return {
        "similar": len(shown.similar),
        "map": len(shown.tables["pick_styles"]),
        "listed": len(shown.board.sure),
        "starred": len(shown.tables["element_pairs"]),
        "slots": shown.slots.nunique(),
        "by role": int(shown.roles.apart.sum()),
        "by slice": int(shown.slices.apart.sum()),
        "out of line": int(shown.slices.out_of_line.sum()),
    }


def real_files() -> Iterator[tuple[str, pd.DataFrame, dict[str, object]]]:
    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(DATA.parent / name, dtype=str)

    duel = {"side_a": "pick_a", "side_b": "pick_b"}
    tekken = read("other/tekken8_matches.csv").query("gameVersion == '10201' and winResult != '3'")
    rank = (tekken["1pRank"].astype(int) + tekken["2pRank"].astype(int)) // 10
    tekken = tekken.assign(result=(tekken.winResult == "1") * 1, band="band" + rank.astype(str))
    yield "Tekken", tekken, {"side_a": "1pCharaId", "side_b": "2pCharaId", "bracket": "band"}
    ladder = read("players/tekken8_ranked.csv.gz")
    yield "Tekken, ranked", ladder[["pick_a", "pick_b", "result"]], duel
    yield "Yomi", read("players/yomi.csv.gz"), duel | PLAYERS
    yield "Ranked League", read("lol/ranked_98k.csv.gz"), {}
    professional = read("lol/pro_2026.csv.gz")
    seats = professional[["result", *SIDES["side_a"], *SIDES["side_b"]]]
    yield "Professional, a patch", seats[professional.patch == "16.10"], SIDES | {"roles": ROLES}
    yield "Professional, 2026", seats, SIDES | {"roles": ROLES}
    brawl = read("brawl_stars/trio_battles_2021-08.csv")
    sides = {f"side_{s}": [f"pl{n}_tm{t}_brawler" for n in "123"] for s, t in ("a1", "b2")}
    brawl = brawl.assign(result=(brawl.tm1_win == "True") * 1)
    yield "Brawl Stars", brawl, sides | {"context": "mode"}


def recurring(one: Shown, other: Shown) -> dict[str, list[bool]]:
    """For each thing that one half shows, whether the other bears it out."""
    starred = one.tables["pick_pairs"].query("clear")[["kind", "element_a", "element_b"]]
    near = likeness.style_table(other.fitted, least_recurrence=0).itertuples()
    nearest = {(row.element, name) for row in near for name in row.similar}
    found = {
        "similar": [pair in nearest for pair in one.similar],
        "similar, and named": [pair in other.similar for pair in one.similar],
        "map": list(one.tables["pick_styles"].element.isin(other.tables["pick_styles"].element)),
    }
    for name, keys in (("listed", one.board.sure), ("starred", map(tuple, starred.to_numpy()))):
        found[name] = [one.edge(*key) * other.edge(*key) > 0 for key in keys]
    for name, own, again in (
        ("by role", one.roles.query("apart"), other.roles),
        ("by slice", one.slices.query("apart"), other.slices),
        ("out of line", one.slices.query("out_of_line"), other.slices),
    ):
        found[name] = list((own.departure * again.departure.reindex(own.index)).dropna() > 0)
    # Slots may go by other names, so each is matched with the one that shares most picks.
    again = other.slots.reindex(one.slots.index).fillna("")
    usual = again.groupby(one.slots).transform(lambda names: names.mode()[0])
    found["slots"] = list((again == usual) & (again != ""))
    return found


def halves(matches: pd.DataFrame, seed: int = 0, **columns: object) -> dict[str, list[bool]]:
    first = np.random.default_rng([seed, 123]).permutation(len(matches)) % 2 == 0
    one, other = (Shown(matches[part], **columns) for part in (first, ~first))
    back = recurring(other, one)
    return {name: own + back[name] for name, own in recurring(one, other).items()}
