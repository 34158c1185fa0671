"""Items of Brawl Stars battle logs, each saved with the tag of the player whose log it is from."""

from pvp_pipeline.sources.files.exports.export import Export, items

_FIRST, _SECOND = (items(f"<battle.teams.{n}.tag>") for n in (1, 2))
_RESULT = "CASE <battle.result> WHEN 'victory' THEN 1 WHEN 'draw' THEN 0.5 WHEN 'defeat' THEN 0 END"

EXPORTS = (
    Export(
        "battle-log",
        "Brawl Stars battle logs",
        marks=("battleTime", "playerTag", "battle.result", "battle.teams.2.brawler.name"),
        derived={
            # The result is that of the log's owner, who may be on either team.
            "game_won": f"CASE WHEN list_contains({_FIRST}, <playerTag>) THEN {_RESULT} "
            f"WHEN list_contains({_SECOND}, <playerTag>) THEN 1 - {_RESULT} END",
            # A battle is in the log of each of its players.
            "game_id": f"md5(<battleTime> || join_names(list_sort({_FIRST} || {_SECOND})))",
            "two_teams": "<battle.teams.2.tag> <> '' AND <battle.teams.3.tag> = ''",
            "kind": "<battle.type>",
        },
        options={
            "match_id": "game_id",
            "side_a": "battle.teams.1.brawler.name",
            "side_b": "battle.teams.2.brawler.name",
            "result": "game_won",
            "player_a": "battle.teams.1.tag",
            "player_b": "battle.teams.2.tag",
            "date": "battleTime",
        },
        keep=("two_teams=true", "kind!=friendly"),
    ),
)
