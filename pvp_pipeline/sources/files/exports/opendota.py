"""OpenDota's JSON for Dota 2: whole matches from /matches, and drafts from /publicMatches."""

from pvp_pipeline.sources.files.exports.export import Export, items, lookup

_MEDALS = ("Herald", "Guardian", "Crusader", "Archon", "Legend", "Ancient", "Divine", "Immortal")
_LANES = {"1": "safe", "2": "mid", "3": "off", "4": "jungle"}
# Ways of drafting share the rules of the game. Other modes, such as Turbo, change them.
_MODES = dict.fromkeys(("1", "2", "3", "4", "5", "16", "22"), "Standard") | {"23": "Turbo"}
_MODE = lookup("<game_mode>", _MODES, "'mode ' || <game_mode>")
_RADIANT = "(TRY_CAST(<players.player_slot> AS INT) < 128)"
# `patch` counts patches from 6.70, and 7.00 followed 6.88.
_PATCH = "TRY_CAST(<patch> AS INT)"


def _medal(tier: str) -> str:
    return lookup(f"{tier}[1]", {str(n): name for n, name in enumerate(_MEDALS, 1)}, "''")


EXPORTS = (
    Export(
        "opendota",
        "OpenDota's matches",
        rows="players",
        marks=("match_id", "players.hero_id", "players.player_slot"),
        derived={
            "game_team": f"CASE {_RADIANT} WHEN true THEN '1 Radiant' WHEN false THEN '2 Dire' END",
            "game_won": f"TRY_CAST(<radiant_win> AS BOOLEAN) = {_RADIANT}",
            "game_hero": "nullif(<players.hero_id>, '0')",
            # The largest 32-bit number stands for every anonymous player.
            "game_player": "nullif(<players.account_id>, '4294967295')",
            "game_role": lookup("<players.lane_role>", _LANES, "''"),
            "game_rank": _medal("<players.rank_tier>"),
            "game_bans": f"chr(31) || join_names(list_where({items('<picks_bans.hero_id>')}, "
            f"[lower(picked) = 'false' FOR picked IN {items('<picks_bans.is_pick>')}]))",
            "game_patch": f"if({_PATCH} < 19, '6.' || ({_PATCH} + 70), "
            f"printf('7.%02d', {_PATCH} - 19))",
            "game_rules": _MODE,
            "lobby": "<lobby_type>",
            "seconds": "<duration>",
        },
        options={
            "match_id": "match_id",
            "team": "game_team",
            "pick": "game_hero",
            "result": "game_won",
            "player": "game_player",
            "role": "game_role",
            "bracket": "game_rank",
            "bans": "game_bans",
            "patch_column": "game_patch",
            "date": "start_time",
            "context": "game_rules",
        },
    ),
    Export(
        "opendota-public",
        "OpenDota's public matches",
        marks=("match_id", "match_seq_num", "radiant_team", "dire_team"),
        derived={
            # Older responses part the heroes with commas, in one string.
            f"{side}_heroes": rf"chr(31) || join_names([nullif(hero, '0') "
            rf"FOR hero IN regexp_extract_all(<{side}_team>, '\d+')])"
            for side in ("radiant", "dire")
        }
        | {"game_rank": _medal("<avg_rank_tier>"), "game_rules": _MODE}
        | {"lobby": "<lobby_type>", "seconds": "<duration>"},
        options={
            "match_id": "match_id",
            "side_a": "radiant_heroes",
            "side_b": "dire_heroes",
            "result": "radiant_win",
            "bracket": "game_rank",
            "date": "start_time",
            "context": "game_rules",
        },
    ),
)
