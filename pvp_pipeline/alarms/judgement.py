"""What the rules make of one patch."""

from dataclasses import dataclass, field

EDGE, PICK_RATE, TOP_D = "max_points", "max_pick_rate", "min_top_d"


@dataclass(frozen=True)
class Finding:
    """A figure beyond its limit, and a breach if that is `clear`.

    Findings with one `cause`, such as a pick that is too strong in three brackets, are one alarm.
    `spot` names the figure: its rule, pick and slice.
    """

    rule: str
    cause: str
    spot: str
    text: str
    clear: bool


@dataclass
class Judgement:
    """`applied` are the rules that are on and have something to look at. `too_few` says, by rule,
    why there are too few games to tell. `unmeasured` are spots that could not be looked at."""

    applied: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    too_few: dict[str, str] = field(default_factory=dict)
    unmeasured: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    @property
    def breaches(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.clear]

    @property
    def suspects(self) -> list[Finding]:
        """Beyond a limit, as yet by no more than chance, and for no cause that is a breach."""
        breached = {finding.cause for finding in self.breaches}
        return [finding for finding in self.findings if finding.cause not in breached]
