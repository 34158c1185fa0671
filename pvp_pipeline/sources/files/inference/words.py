"""The words in a column's name, and what they suggest."""

import re
import unicodedata
from functools import lru_cache


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


PICK = _set("""
    pick hero heroes champion champ character char chara brawler deck archetype civ civilization
    civilisation race faction class leader agent legend god pokemon fighter model army comp
    composition lineup commander general strategy spec operator hunter identity draft
    personaje personagem personnage charakter mazo heroe campeon
""")
# These are the pick only where nothing above is.
PART = _set("card unit weapon ship item move mon loadout")
PLAYER = _set("""
    player user username summoner account puuid nick nickname tag profile gamer handle
    jugador jogador joueur spieler
""")
SEAT = _set("p pl plr slot seat member participant")
TEAM = _set("team tm t side club squad clan")
LABEL = _set("id ids uid name key code used played chosen selected main of the")
ROLE = _set("""
    top jungle jungler jng jg jgl mid middle bot bottom adc ad carry support sup supp utility tank
    healer dps damage offlane safelane off safe roam solo flex point anchor assist lead
""")
BAN = _set("ban banned")
SCORE = _set("score goal point pts round set stock crown frame leg")
WON = _set(
    "win wins won winner winning victor victory victorious w ganador vencedor gagnant gewinner"
)
LOST = _set("loss losses lose loses lost loser losing defeat l")
RESULT = _set("result outcome res label target ftr resultado resultat ergebnis")
DRAWS = _set("draw draws tie ties drawn tied d")
GAMES = _set("game games match matches total n count num number sample size played")
RATE = _set("rate pct percent percentage ratio winrate wr")
MATCH = _set("match game battle fight duel replay bout")
OWN = _set("my me own our self player user hero ally allied friendly team your you")
OPPONENT = _set("opp oppo opponent opposing enemy villain their vs versus against rival foe other")
# The first of each pair is side A.
MARKS = (
    *(("blue", "red"), ("radiant", "dire"), ("home", "away"), ("home", "visitor")),
    *(("left", "right"), ("white", "black"), ("first", "second"), ("one", "two")),
    *(("attacker", "defender"), ("attack", "defense"), ("host", "guest"), ("blue", "orange")),
    *(
        ("blue", "purple"),
        ("order", "chaos"),
        ("corp", "runner"),
        ("north", "south"),
        ("alpha", "bravo"),
    ),
    *(("winner", "loser"), ("winning", "losing"), ("win", "lose"), ("win", "loss")),
    *(("won", "lost"), ("victor", "loser"), ("winner", "looser"), ("w", "l")),
    *(("a", "b"), ("x", "y"), ("p", "o"), ("b", "r"), ("r", "d"), ("l", "r"), ("h", "a")),
)

_KNOWN = frozenset().union(
    *(PICK, PART, PLAYER, SEAT, TEAM, LABEL, ROLE, BAN, SCORE, WON, LOST, RESULT, DRAWS, GAMES),
    *(RATE, MATCH, OWN, OPPONENT, *MARKS, _set("patch version date time rank tier role")),
)
_LONGEST = 30


@lru_cache(maxsize=2**14)
def words_of(name: str) -> tuple[str, ...]:
    """`1pCharaId` is 1, p, chara, id; `winnerdecks` is winner, deck."""
    name = unicodedata.normalize("NFKC", name).replace("%", " pct ")
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name).lower()
    return tuple(w for run in re.findall(r"[^\W\d_]+|[0-9]+", spaced) for w in _split(run) or [run])


def _split(run: str) -> list[str]:
    """The known words that were run together; none if it is not made of those."""
    if run in _KNOWN:
        return [run]
    if run.endswith("s") and run[:-1] in _KNOWN and len(run) > 3:
        return [run[:-1]]
    for cut in range(min(len(run), _LONGEST) - 1, 1, -1):
        head, tail = run[:cut], run[cut:]
        enough = len(tail) > 2 or tail in ("id", "a", "b")
        if head in _KNOWN and enough and len(run) <= _LONGEST and (rest := _split(tail)):
            return [head, *rest]
    return []
