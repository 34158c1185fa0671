"""A reading in words."""

from collections.abc import Sequence

from pvp_pipeline.game_config import Columns

_CHARTS = {
    "records": "the row's wins and losses against the column",
    "wins": "the row's wins against the column",
    "rates": "the row's win rate against the column",
}
_EXTRAS = {
    "patches": ("patch_column",),
    "dates": ("date",),
    "players": ("player_a", "player_b", "player"),
    "roles": ("role", "roles"),
    "bans": ("bans_a", "bans_b", "bans"),
    "brackets": ("bracket",),
    "contexts": ("context",),
    "player ratings": ("skill_a", "skill_b", "skill"),
}
_MOST_NAMED = 5


def in_words(columns: Columns) -> str:
    sentences = [_shape(columns), _outcome(columns)]
    found = [
        f"{what} ({_listed([n for o in options for n in _names(getattr(columns, o))])})"
        for what, options in _EXTRAS.items()
        if any(getattr(columns, option) for option in options)
    ]
    sentences.append(f"It has {', '.join(found)}." if found else "")
    # A test's value may be a player's name.
    sentences.append("Rows that fail --where are left out." if columns.where else "")
    return " ".join(filter(None, sentences))


def _shape(c: Columns) -> str:
    row = f"Each item of {c.rows}" if c.rows else "Each row"
    if c.chart:
        return f"A square chart, in which a cell is {_CHARTS[c.chart]}."
    if c.team:
        return (
            f"{row} is a player or team in the game {_listed(_names(c.match_id))}, on the side "
            f"{c.team}, with the pick {_listed(_names(c.pick))}."
        )
    if c.winner:
        return f"{row} is a game in which {_listed(c.winner)} beat {_listed(c.loser)}."
    if c.signed_picks:
        return f"{row} is a game, with 1 for side A's picks and -1 for B's in {c.signed_picks}."
    if not c.side_a:
        return "Its columns have the standard names."
    kind = "counts the games" if c.wins_a or c.record or c.games else "is a game"
    return f"{row} {kind} of {_listed(c.side_a)} against {_listed(c.side_b)}."


def _outcome(c: Columns) -> str:
    whose = "the row's side" if c.team else "the first side"
    if c.result and c.a_wins and c.b_wins:
        draw = f", and {c.draw} is taken as a draw" if c.draw else ""
        return f"In {c.result}, {c.a_wins} is a win for {whose} and {c.b_wins} a loss{draw}."
    if c.result:
        return f"{c.result} gives the result for {whose}, or names the winner."
    if c.score_a or c.score:
        return f"The higher {c.score or f'of {c.score_a} and {c.score_b}'} wins."
    counted = [n for n in (c.record, c.wins_a, c.wins_b, c.draws, c.games, c.win_rate) if n]
    return f"The counts are in {', '.join(counted)}." if counted and not c.chart else ""


def _names(value: str | Sequence[str] | None) -> Sequence[str]:
    return [value] if isinstance(value, str) else value or []


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names if len(names) <= _MOST_NAMED else [*names[:2], "...", names[-1]])
