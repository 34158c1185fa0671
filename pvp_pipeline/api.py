"""The library interface: a DataFrame in, tables out, with no Dagster and no home folder."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd
from threadpoolctl import threadpool_limits

from pvp_pipeline.errors import PvpError
from pvp_pipeline.findings.board import Board
from pvp_pipeline.findings.draft import Draft, advise, split_picks
from pvp_pipeline.findings.fitted import fit_everything
from pvp_pipeline.findings.predictions import predict
from pvp_pipeline.findings.tables import findings
from pvp_pipeline.game_config import Columns
from pvp_pipeline.models.predictor import Predictor
from pvp_pipeline.settings import Settings
from pvp_pipeline.sources.files.frames import as_file, count_inferring, run_sql
from pvp_pipeline.sources.files.pairings import read_pairings
from pvp_pipeline.store.sql_models import published_models


@dataclass(frozen=True, eq=False)
class Balance:
    """One patch's findings. `tables` has the warehouse's tables by name, without game and patch."""

    games: int
    top_d: dict[float, int]
    top_b: int
    supported_m: int
    notices: tuple[str, ...]
    settings: Settings
    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    _columns: Columns = field(repr=False)
    _predictors: Mapping[int | None, Predictor] = field(repr=False)

    @property
    def ratings(self) -> pd.DataFrame:
        """One row per composition, strongest first."""
        return self.tables["ratings"].sort_values("rating", ascending=False, ignore_index=True)

    @property
    def viable(self) -> int:
        """How many compositions are not clearly outdone against every opponent."""
        return int(self.tables["pools"].query("pool == 0")["viable"].iloc[0])

    @property
    def counter_tables(self) -> pd.DataFrame:
        return self.tables["counter_tables"]

    @property
    def measures(self) -> pd.DataFrame:
        return self.tables["measures"]

    def predict(self, pairings: pd.DataFrame, m: int | None = None) -> pd.Series:
        """Side A's win value for each row, by the supported model or the table at `m`."""
        if m not in self._predictors:
            sizes = ", ".join(map(str, sorted(filter(None, self._predictors))))
            raise PvpError(f"There is no counter table at M = {m}. Choose from {sizes}.")
        predictor = self._predictors[m]
        with as_file(pairings) as (db, path):
            choices, known = [self._columns, Columns()], predictor.rating.vocabulary
            read = read_pairings(db, path, path.parent, choices, known, {})
        values = pd.Series(
            read.scatter(predict(predictor, read.compositions, read.roles)), name="win_a"
        )
        # Rows are numbered from 1. A match given as a row per player is at its first row.
        values.index = pairings.index[read.row_numbers - 1]
        return values

    def draft(
        self,
        allies: str | Sequence[str] = (),
        enemies: str | Sequence[str] = (),
        bans: str | Sequence[str] = (),
        role: str | None = None,
        context: str | None = None,
    ) -> pd.DataFrame:
        """The picks still available, best first. Each list may also be written `A+B`."""
        board = self._board
        allies, enemies, bans = (split_picks(each, board) for each in (allies, enemies, bans))
        banned = list(self.tables["pick_bans"]["element"])
        return advise(
            board, Draft(allies, enemies, bans, role, context).resolved(board, str, banned)
        )

    @cached_property
    def _board(self) -> Board:
        return Board.of(self.tables)


def analyze(matches: pd.DataFrame, settings: Settings | None = None, **columns: object) -> Balance:
    """Rate the compositions in one patch's matches and measure its balance.

    `columns` are the options of `pvp analyze`, with underscores: `side_a="left"`, `a_wins=1`.
    Without them the layout is worked out, and the first of the result's `notices` says how.
    """
    settings = settings or Settings()
    Columns.parse(columns, "analyze")
    with as_file(matches) as (db, path), threadpool_limits(1):
        counted, options = count_inferring(db, path, columns)
        fitted = fit_everything(counted, settings)
        run_sql(db, "findings", findings(fitted))
        names = [m.name for m in published_models() if not m.view and m.step != "changes"]
        tables = {name: db.table(name).df() for name in names}
    rating, supported = fitted.rating.model, fitted.supported
    headline = tables["measures"].query("pool == 0")
    top_d = headline.query("measure == 'top_d'")
    return Balance(
        games=int(counted.matchups.games.sum()),
        top_d=dict(zip(top_d["gap"].tolist(), top_d["value"].tolist(), strict=True)),
        top_b=int(headline.query("supported")["value"].iloc[0]),
        supported_m=supported.table.m,
        notices=counted.notices,
        settings=settings,
        tables=tables,
        _columns=options,
        _predictors={
            None: Predictor.supported(rating, supported, fitted.pick_model.extras),
            1: Predictor(rating),
            **{table.m: Predictor(rating, table) for _, table in fitted.all_tables},
        },
    )
