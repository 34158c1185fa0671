"""What the rules make of one patch."""

from dataclasses import dataclass, field

EDGE, PICK_RATE, TOP_D = "max_points", "max_pick_rate", "min_top_d"


@dataclass(frozen=True)
class Finding:
    """A figure that is `beyond` its limit or clearly `off_average`. It is a breach if it is `clear`
    of the limit.

    Findings with one `cause`, such as a pick that is too strong in three brackets, are one alarm.
    `spot` names the figure: its rule, pick and slice.
    """

    rule: str
    cause: str
    spot: str
    text: str
    clear: bool
    off_average: bool = False
    beyond: bool = True


@dataclass
class Judgement:
    """`applied` are the rules that are on and have something to look at. `too_few` says, by rule,
    why there are too few games to tell. `unsettled` are spots with too few to clear an alarm."""

    applied: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    too_few: dict[str, str] = field(default_factory=dict)
    unsettled: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    @property
    def breaches(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.clear]

    @property
    def off_average(self) -> list[Finding]:
        """What is off average beyond chance: the first finding of each cause that is no breach."""
        first: dict[str, Finding] = {}
        for finding in self.findings:
            if finding.off_average:
                first.setdefault(finding.cause, finding)
        breached = {finding.cause for finding in self.breaches}
        return [finding for cause, finding in first.items() if cause not in breached]
