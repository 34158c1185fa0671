"""`pvp alarms`."""

from typing import Annotated

from typer import Option

from pvp_pipeline.cli.console import show
from pvp_pipeline.cli.options import HomeOption


def alarms(
    test: Annotated[bool, Option("--test", help="Send the webhook a test message.")] = False,
    home: HomeOption = None,
) -> None:
    """List the alarms that stand as of the last refresh, or test the webhook."""
    from pvp_pipeline.alarms.delivery import send_test
    from pvp_pipeline.alarms.ledger import Ledger
    from pvp_pipeline.alarms.message import sentences
    from pvp_pipeline.alarms.webhook import URL_VARIABLE, Webhook
    from pvp_pipeline.store.home import Home

    folder = Home.open(home)
    if test:
        show(f"The webhook accepted a test message in the {send_test(folder).form} format.")
        return
    ledger = Ledger.of(folder)
    standing = ledger.standing()
    for line in [line for each in standing for line in sentences(each)] or ["No alarms."]:
        show(line)
    if (webhook := Webhook.of(folder)) is None:
        show(f"No webhook is set. {URL_VARIABLE} takes its address.")
    else:
        unsent = sum(not each.alarm.sent for each in standing)
        show(f"Waiting for the {webhook.form} webhook: {unsent:,}. {ledger.refusal}".strip())
