"""Turn each night's judgement into alarms that stand still.

An alarm is raised when a figure is clearly beyond its limit, and cleared when the estimate is back
within it. Between the two lie several standard errors, so one near its limit does not flap. While
there are too few games to say either, the alarm is hidden and kept.
"""

from pvp_pipeline.alarms.judgement import Finding, Judgement
from pvp_pipeline.alarms.ledger import Watch

# Enough to see where a pick is broken; `pvp check` lists the rest.
_MOST_LINES = 3


def update_breaches(watch: Watch, found: Judgement, patch: str, *, too_small: bool) -> None:
    clear: dict[str, list[Finding]] = {}
    for finding in found.breaches:
        clear.setdefault(finding.cause, []).append(finding)
    beyond = {
        (finding.cause, finding.spot): finding for finding in found.findings if finding.beyond
    }
    for cause, alarm in list(watch.alarms.items()):
        if alarm.kind != "breach" or cause in clear:
            continue
        # Only where it was in breach: among many maps, one is always beyond the limit by chance.
        still = [beyond[cause, spot] for spot in alarm.spots if (cause, spot) in beyond]
        if alarm.patch != patch or alarm.dormant:
            # In a thin new patch a mended pick is often beyond the limit by luck.
            still = [each for each in still if each.off_average or each.spot not in found.unsettled]
        if still:
            watch.stand(cause, "breach", [f"Not yet cleared: {still[0].text}"], patch)
        elif too_small or found.unsettled.intersection(alarm.spots):
            alarm.dormant = True
        else:
            del watch.alarms[cause]
    for cause, findings in clear.items():
        lines = [finding.text for finding in findings]
        if len(lines) > _MOST_LINES + 1:
            lines[_MOST_LINES:] = [f"And {len(lines) - _MOST_LINES} more like these."]
        watch.stand(cause, "breach", lines, patch)
        alarm = watch.alarms[cause]
        alarm.spots = sorted({*alarm.spots, *(finding.spot for finding in findings)})
