"""No luck as fact, in all that a user is shown: `report.json`, the page and the commands.

Identical picks should give no claim, and two halves of one file should give the same ones.
"""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE
from pvp_pipeline.balance.tiers import LETTERS
from tests.report import games
from tests.report.conftest import launched
from tests.support import shared

pytestmark = pytest.mark.xdist_group("no_luck")

# The keys of `report.json` that tell of the data, or of what it lacks. Any other must be checked.
DESCRIPTION = {
    *("format_version", "game", "patch", "synthetic", "stale", "credits", "left_out", "warnings"),
    *("games", "draws", "mirrors", "first_match", "last_match", "team_size", "compositions"),
    *("context", "context_display_name", "players", "bans", "history"),
    *("too_small", "rough", "games_needed", "play_next"),
}
AVERAGE = "average"

# Opens each of 30 picks' views and lookups. Gives [place, subject, object, sign] for whatever is
# coloured, bold or listed as a finding, and each pair's estimate.
READ_PAGE = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const name = (node) => (node.closest("tr")?.querySelector("a, button") ?? node).textContent;
  const sign = (node) => (node.matches(".down") ? -1 : 1);
  const found = all(".up, .down, .tier").filter((node) => !node.closest("#lookup"))
    .map((node) => [node.closest("section").id, name(node), "average", sign(node)]);
  for (const node of all("#figures a")) found.push(["figures", node.textContent, "", 1]);
  for (const cell of all("#counter-table .sure")) found.push(["counter table", "", "", 1]);
  for (const cell of all("#matchup-grid .sure")) {
    const column = cell.closest("table").rows[0].cells[cell.cellIndex].title;
    const rate = Number(cell.firstChild.textContent);
    found.push(["grid", cell.parentNode.cells[0].title, column, Math.sign(rate - 50)]);
  }
  for (const cell of all("#draft-list td.text")) {
    if (cell.textContent) found.push(["draft reason", name(cell), "", 1]);
  }
  if (teams && !all("#draft-tie").length) found.push(["draft", "", "", 1]);
  const leanings = [];
  for (const { element } of [...report.elements].sort((a, b) => b.picks - a.picks).slice(0, 30)) {
    location.hash = `pick=${encodeURIComponent(element)}`;
    dispatchEvent(new Event("hashchange"));
    for (const link of all("#pick-view :is([id^=best-], [id^=worst-]) td a")) {
      const [end, list] = link.closest("[id]").id.split("-");
      found.push([list, element, link.textContent, end === "best" ? 1 : -1]);
    }
    for (const kind of ["synergy", "counter"]) {
      for (const pair of pickPairs[kind].get(element)?.values() ?? []) {
        leanings.push([kind, element, pair.other, pair.edge]);
      }
    }
    const [box] = all("#search");
    box.value = element;
    box.dispatchEvent(new Event("input"));
    for (const node of all("#profile :is(.up, .down)")) {
      found.push(["lookup", all("#profile h3")[0].textContent, name(node), sign(node)]);
    }
  }
  const opening = all("#findings dt").filter((topic) => !["More games", "Ruled out", "Bans"]
    .includes(topic.textContent)).map((topic) => topic.nextElementSibling);
  return [found, leanings, [...all("#verdict"), ...opening]
    .map((node) => node.textContent).join(" ")];
}"""


@dataclass
class Claims:
    """`made` has, by kind, statements `(a, b)` that a is ahead of b. `ranges` are 95% intervals.

    `strength` and `pairs` are the estimates, sure or not, by which the other half's are judged.
    """

    made: dict = field(default_factory=lambda: defaultdict(set))
    ranges: dict = field(default_factory=dict)
    strength: dict = field(default_factory=lambda: {AVERAGE: 0})
    pairs: dict = field(default_factory=dict)

    def add(self, kind, a="", b=AVERAGE, sign=1, *, when=True):
        if kind in ("synergies", "partners"):
            a, b = (min(a, b), max(a, b)), "apart"
        if when:
            self.made[kind].add((a, b) if sign > 0 else (b, a))

    def count(self, kind, low, high, if_even):
        self.ranges[kind] = low, high
        self.add(kind, when=not low <= if_even <= high)

    def leans(self, kind, a, b):
        """Whether the estimates put a ahead of b; None where they do not say."""
        if kind in ("synergies", "partners"):
            edge = self.pairs.get(("synergy", *(a if b == "apart" else b)))
            return None if edge is None else (edge > 0) == (b == "apart")
        if kind in ("counters", "opponents"):
            edge = self.pairs.get(("counter", a, b))
            return None if edge is None else edge > 0
        by_strength = kind in ("clear", "candidates", "tier", "dominates")
        if by_strength and {a, b} <= self.strength.keys():
            return self.strength[a] > self.strength[b]
        return None


def gather(report, page):
    """Every claim in a `report.json` and its page. Fails on a key that is not accounted for."""
    claims, left, picks = Claims(), dict(report), report["elements"]
    _of_picks(claims, left.pop)
    _of_the_whole(claims, left.pop)
    _of_changes(claims, left.pop)
    assert left.keys() <= DESCRIPTION, "check these keys here, or list them as description"
    found, leanings, opening = page.evaluate(READ_PAGE)
    for place, *statement in found:
        listed = place in ("partners", "opponents")
        claims.add(place if listed else f"page: {place}", *statement)
    claims.pairs = {tuple(key): edge for *key, edge in leanings}
    # The opening only retells the rest.
    backed = str([*claims.made.values(), report["changes"] and report["changes"]["intended"]])
    for pick in picks:
        named = re.search(rf"\b{re.escape(pick['display_name'])}\b", opening)
        claims.add("opening", pick["element"], when=named and repr(pick["element"]) not in backed)
    return claims


def _of_picks(claims, take):
    picks, roles = take("elements"), take("roles")
    role = {pick["element"]: [own["role"] for own in pick["roles"][:1]] for pick in picks}
    for pick in picks:
        name = pick["element"]
        claims.strength[name], claims.ranges[name] = pick["edge"], (pick["low"], pick["high"])
        kinds = {"clear": pick, "as played": pick["as_played"], "history": pick["with_history"]}
        for kind, own in kinds.items():
            assert own["low"] - 1e-6 <= own["edge"] <= own["high"] + 1e-6
            claims.add(kind, name, sign=own["edge"], when=own["clear"])
        claims.add("learning", name, when=pick["hard_to_learn"] or pick["being_learnt"])
        for other in pick["similar"]:
            # Picks of one role are truly alike, however even.
            claims.add("similar", name, when=not role[name] or role[name] != role.get(other))
    claims.add("roles", when=roles["inferred"])
    for row in take("candidates"):
        claims.add("candidates", row["element"], sign=row["edge"], when=not row["slice"])
    for key in ("out_of_line", "as_played_out_of_line"):
        for row in take(key):
            claims.add(key, (row["element"], row["slice"]), sign=row["edge"])
    for each in take("brackets") + take("contexts"):
        for row in each["elements"]:
            claims.ranges[row["element"], each["display_name"]] = row["low"], row["high"]
    for key in ("synergies", "counters"):
        for row in take(key):
            claims.add(key, row["element_a"], row["element_b"], row["edge"])
    assert take("ruled_out")["clear"] == sum(pick["clear"] for pick in picks)
    if close := take("elements_near_average"):
        claims.count("near average", close["low"], close["high"], close["measured"])


def _of_the_whole(claims, take):
    pools, supported, top_d = take("pools"), take("supported"), take("top_d")
    size, ranked = pools[0]["measured"], [row for row in take("ratings") if row["measured"]]
    for gap, (low, high) in take("top_d_intervals").items():
        assert low <= top_d[gap] <= high
        claims.count(f"Top-D at {gap}", low, high, size)
    for table in (*take("tables"), supported):
        name = "supported" if table is supported else table["m"]
        claims.count(f"Top-B, {name}", table["low"], table["high"], 1)
    trials = take("quality")["counter_trials"]
    claims.add("categories", when=supported["m"] > 1 or any(t["beats_chance"] for t in trials))
    for pool in pools:
        claims.add("viable", pool["context"], when=pool["viable"] < pool["measured"])
    # Where teams are many, the most played stand for the rest.
    for a, b in permutations(sorted(ranked, key=lambda row: -row["games"])[:100], 2):
        above = a["pool"] == b["pool"] and LETTERS.index(a["tier"]) < LETTERS.index(b["tier"])
        claims.add("tier", a["composition"], b["composition"], when=above)
    for row in ranked:
        claims.add("dominates", row["dominated_by"], row["composition"], when=row["dominated_by"])
    for row in take("nash")["mix"]:
        claims.add("Nash", row["composition"], when=row["share"] > max(1 / 3, 3 / size))
    for row in take("confounders"):
        sure = row["low"] * row["high"] > 0
        claims.add(row["confounder"], row["confounder"], sign=row["edge"], when=sure)


def _of_changes(claims, take):
    changes, trends = take("changes") or defaultdict(list), take("trends")
    for row in changes["strengths"]:
        claims.add("changed", row["name"], when=row["status"] in ("stronger", "weaker"))
    for row in changes["pick_rates"]:
        claims.add("meta moved", row["element"], when=row["moved"])
    for row in changes["intended"]:
        quiet = row["outcome"] in ("too_early", "no_effect", "not_seen")
        claims.add("intended", row["element"], when=not quiet)
    listed = {row["element"] for row in changes["intended"]}
    for row in take("daily"):
        claims.add("daily", row["element"], when=row["element"] not in listed)
    # Each row of the trends is an earlier report's claim, so it need only keep its interval.
    for row in trends["patches"] if trends else []:
        assert row["top_d"].keys() == row["top_d_intervals"].keys()


def _halves(table):
    first = np.random.default_rng(0).random(len(table)) < 0.5
    return [table[first], table[~first]]


def _real(name, keep=None, drop=()):
    table = pd.read_csv(shared(name), dtype={"patch": str})
    return _halves((table.query(keep) if keep else table).drop(columns=list(drop)))


def _one_matchup():
    table = games.identical(24, 12_000)
    for a, b, result in (("pick_00", "pick_01", 1), ("pick_01", "pick_00", 0)):
        table.loc[(table.side_a == a) & (table.side_b == b), "result"] = result
    return [table]


# Each gives the patches of a game, and the commands to run on it, with their options.
_ANALYZE = ("analyze",)
GAMES = {
    "playtest": (lambda: [games.identical(8, 600, seed) for seed in range(2)], _ANALYZE),
    "wide": (lambda: [games.identical(24, 30_000)], _ANALYZE),
    "more playtests": (lambda: [games.identical(8, 600, n) for n in range(2, 6)], _ANALYZE),
    "trios": (
        lambda: [games.identical_trios(count, count) for count in (6000, 300)],
        ("analyze --context map",),
    ),
    "ladder": (
        lambda: [games.identical_ladder(n, week) for week, n in enumerate((12_000, 12_000, 900))],
        (
            "analyze --player-a player_a --player-b player_b --bracket bracket --date date",
            "changed --patch 1 --nerfed pick_00 --buffed pick_01",
        ),
    ),
    "one matchup": (_one_matchup, _ANALYZE),
    "uneven": (lambda: _halves(games.ring(12, 40_000)), _ANALYZE),
    "Tekken": (
        lambda: _real("other/tekken8_matches.csv", "gameVersion == 10104", ["gameVersion"]),
        _ANALYZE,
    ),
    "Yomi": (lambda: _real("players/yomi.csv.gz"), _ANALYZE),
    "Brawl Stars": (lambda: _real("brawl_stars/trio_battles_2021-08.csv"), _ANALYZE),
    "League": (lambda: _real("lol/pro_2026.csv.gz", "patch == '16.10'"), _ANALYZE),
}


@pytest.fixture
def played(request, chromium, pvp, tmp_path):
    """Analyses the named games, and gives each game and patch."""
    partitions = []
    for game in request.param:
        make, (first, *others) = GAMES[game]
        patches = [table.assign(patch=str(number)) for number, table in enumerate(make())]
        pd.concat(patches).to_csv(tmp_path / f"{game}.csv", index=False)
        pvp(*first.split(), tmp_path / f"{game}.csv", "--game", game)
        for command in others:
            pvp(*command.split(), "--game", game)
        partitions += [(game, str(number)) for number in range(len(patches))]
    return partitions


@pytest.fixture
def browser(played, chromium):
    """One for each test, since no game can be analysed while it is open."""
    with launched(chromium) as browser:
        yield browser


@pytest.fixture
def claimed(played, pvp, visit):
    found = []
    for game, patch in played:
        report, which = pvp.report(game, patch), ("--game", game, "--patch", patch)
        claims = gather(report, visit(pvp.report_folder(game, patch) / "index.html"))
        checked = pvp.attempt("check", *which).out
        assert checked
        claims.add("pvp check", when="Breach" in checked or "Off average" in checked)
        claims.add("pvp counters", when="None clearly" not in pvp("counters", *which).out)
        if report["team_size"] > 1:
            claims.add("pvp draft", when="cannot tell" not in pvp("draft", *which).out)
        found.append(claims)
    return found


def _cases(quick, *slow):
    marked = [pytest.param(each, marks=pytest.mark.slow) for each in slow]
    return pytest.mark.parametrize("played", [quick, *marked], indirect=True, ids=", ".join)


@_cases(("playtest", "wide"), ("more playtests", "trios", "ladder"))
def test_identical_picks_make_no_claim_beyond_the_false_alarm_rate(claimed):
    alarms = Counter(kind for claims in claimed for kind in claims.made)
    allowed = binom.isf(FALSE_ALARM_RATE, len(claimed), FALSE_ALARM_RATE)
    assert {kind: count for kind, count in alarms.items() if count > allowed} == {}
    assert sum(not claims.made for claims in claimed) > len(claimed) / 2


@_cases(("uneven",), ("Tekken",), ("Yomi",), ("Brawl Stars",), ("League",))
def test_what_one_half_claims_the_other_bears_out(played, claimed):
    first, second = claimed
    assert not second.made["changed"] and not second.made["meta moved"]
    assert not first.made["opening"] and not second.made["opening"]
    for kind, own in first.made.items():
        reversed_ = {(a, b) for a, b in own if a != b and (b, a) in second.made[kind]}
        # Among thousands of teams some lie on a tier's border, which may misorder this share.
        assert len(reversed_) <= (0.025 * len(own) if kind == "tier" else 0), (kind, reversed_)
    ranges = [
        (first.ranges[key], second.ranges[key]) for key in first.ranges.keys() & second.ranges
    ]
    assert np.mean([max(a[0], b[0]) <= min(a[1], b[1]) for a, b in ranges]) >= 1 - FALSE_ALARM_RATE
    borne_out = defaultdict(list)
    for own, other in permutations(claimed):
        for kind, statements in own.made.items():
            leanings = (other.leans(kind, *statement) for statement in statements)
            borne_out[kind] += [leaning for leaning in leanings if leaning is not None]
    for kind, found in borne_out.items():
        # A lone claim may be the false alarm that each test allows.
        assert sum(not each for each in found) <= max(1, len(found) / 4), kind
    if played[0][0] == "uneven":
        # Its truth is plain, so silence would be a fault too.
        for kind in ("clear", "tier", "dominates", "counters", "opponents", "page: lookup"):
            one, two = first.made[kind], second.made[kind]
            assert len(one & two) > (len(one) + len(two)) / 4, kind


@pytest.mark.slow
@pytest.mark.parametrize("played", [("one matchup",)], indirect=True, ids=", ".join)
def test_a_matchup_that_is_named_is_denied_nowhere(played, pvp, visit):
    report = pvp.report("one matchup", "0")
    assert report["supported"]["m"] == 1 and len(report["counters"]) == 1
    assert "whether more counters exist" in " ".join(report["warnings"])
    out = pvp("counters", "pick_01", "--game", "one matchup").out
    assert "no counters between categories" in out and "points or more over pick_01." in out
    page = visit(pvp.report_folder("one matchup", "0") / "index.html")
    page.fill("#search", "pick_01")
    assert "pick_00 over pick_01" in page.inner_text("#single-matchups")
