"""Riot's match-v5 JSON for League of Legends: `MatchDto`, with ten `ParticipantDto`."""

from pvp_pipeline.sources.files.exports.champions import CHAMPIONS
from pvp_pipeline.sources.files.exports.export import Export, items, lookup

_ROLES = {"middle": "mid", "bottom": "bot", "utility": "support", "invalid": ""}
_POSITION = "lower(<info.participants.teamPosition>)"
_SUBTEAM = "<info.participants.playerSubteamId>"

EXPORTS = (
    Export(
        "riot-match-v5",
        "Riot's match-v5",
        rows="info.participants",
        marks=("metadata.matchId", "info.participants.championName", "info.participants.teamId"),
        derived={
            "game_patch": r"regexp_extract(<info.gameVersion>, '^\d+\.\d+')",
            # Arena has up to eight teams, which `teamId` hides.
            "game_team": f"if({_SUBTEAM} IN ('', '0'), <info.participants.teamId>, {_SUBTEAM})",
            "game_role": lookup(_POSITION, _ROLES, _POSITION),
            "game_player": "nullif(<info.participants.puuid>, 'BOT')",
            # Picks come with names, but bans only with ids.
            "game_bans": f"chr(31) || join_names([{lookup('id', CHAMPIONS, 'id')} "
            f"FOR id IN {items('<info.teams.bans.championId>')}])",
            "remake": "lower(<info.participants.gameEndedInEarlySurrender>) = 'true'",
            "queue": "<info.queueId>",
            "seconds": "<info.gameDuration>",
        },
        options={
            "match_id": "metadata.matchId",
            "team": "game_team",
            "pick": "info.participants.championName",
            "result": "info.participants.win",
            "role": "game_role",
            "player": "game_player",
            "bans": "game_bans",
            "patch_column": "game_patch",
            "date": "info.gameCreation",
            "context": "info.gameMode",
        },
        keep=("remake!=true",),
    ),
)
