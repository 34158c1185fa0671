"""Tell the webhook of the alarms that it has not yet heard of, all in one message."""

import logging
from datetime import timedelta

from pvp_pipeline.alarms.ledger import Ledger, editing, now
from pvp_pipeline.alarms.message import body
from pvp_pipeline.alarms.webhook import FILE, URL_VARIABLE, Webhook
from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.home import Home

log = logging.getLogger(__name__)

# The wait doubles from a minute, which outlasts a rate limit, to about four hours.
_FIRST_WAIT, _MOST_DOUBLINGS = timedelta(minutes=1), 8


def deliver(home: Home, *, patiently: bool = False) -> None:
    """A fault is logged and the message kept. A caller that comes often delivers `patiently`."""
    with editing(home) as ledger:
        unsent = [each for each in ledger.standing() if not each.alarm.sent]
        if patiently and _is_waiting(ledger):
            return
        try:
            if (webhook := Webhook.of(home)) and unsent:
                title = f"pvp-pipeline: {len(unsent):,} new alarm{'s' * (len(unsent) > 1)}"
                webhook.post(body(webhook.form, title, unsent))
                for each in unsent:
                    each.alarm.sent = True
            ledger.refusals, ledger.tried, ledger.refusal = 0, None, ""
        except PvpError as error:
            ledger.refusals, ledger.tried, ledger.refusal = ledger.refusals + 1, now(), str(error)
            log.warning("%s Alarms are kept, and will be sent later.", error)


def _is_waiting(ledger: Ledger) -> bool:
    wait = _FIRST_WAIT * 2 ** min(ledger.refusals - 1, _MOST_DOUBLINGS)
    return ledger.tried is not None and now() < ledger.tried + wait


def send_test(home: Home) -> Webhook:
    if (webhook := Webhook.of(home)) is None:
        raise PvpError(
            f"No webhook is set. Give its address in {URL_VARIABLE}, or as webhook_url in "
            f"{home.root / FILE}."
        )
    webhook.post(body(webhook.form, "pvp-pipeline: this is a test. Alarms will arrive here."))
    return webhook
