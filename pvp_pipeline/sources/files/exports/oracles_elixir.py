"""Oracle's Elixir: professional League of Legends, with ten rows of players and two of teams."""

from pvp_pipeline.sources.files.exports.export import Export, lookup

_ROLES = {"jng": "jungle", "middle": "mid", "adc": "bot", "sup": "support"}


def _export(name: str, title: str, patch: str, player: str, match_id: str) -> Export:
    return Export(
        name,
        title,
        marks=("gameid", "league", "side", "position", "champion", patch, player),
        derived={
            # Patches have two decimals, and 13.10 is often saved as the number 13.1.
            "game_patch": rf"regexp_replace(<{patch}>, '^(\d+\.\d)$', '\10')",
            "game_role": lookup("lower(<position>)", _ROLES, "lower(<position>)"),
            "game_player": f"if(lower(<{player}>) = 'unknown player', '', <{player}>)",
        },
        options={
            "match_id": match_id,
            "team": "side",
            "pick": "champion",
            "result": "result",
            "role": "game_role",
            "player": "game_player",
            "bans": "ban1,ban2,ban3,ban4,ban5",
            "patch_column": "game_patch",
            "date": "date",
        },
        keep=("position!=team",),
    )


# Before `playername`, the column `playerid` was a seat number. The oldest ids are unique only
# within a league.
EXPORTS = (
    _export("oracles-elixir", "Oracle's Elixir", "patch", "playername", "gameid"),
    _export("oracles-elixir-2020", "Oracle's Elixir, as of 2020", "patch", "player", "gameid"),
    _export(
        "oracles-elixir-2016", "Oracle's Elixir, as of 2016", "patchno", "player", "gameid,league"
    ),
)
