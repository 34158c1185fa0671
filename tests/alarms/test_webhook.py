"""Messages and their delivery, to a loopback server."""

import logging
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from pvp_pipeline.alarms import webhook
from pvp_pipeline.alarms.delivery import deliver
from pvp_pipeline.alarms.ledger import Ledger, editing
from pvp_pipeline.alarms.message import body
from pvp_pipeline.alarms.webhook import Webhook
from tests.alarms.conftest import HOOK
from tests.sources.server import Reply, serving
from tests.support import Pvp

AWKWARD = "@everyone <!channel> <@1> ```\n# *b* [x](https://e.example) www.e.example & \u202e"


def standing(*lines):
    ledger = Ledger()
    for number, line in enumerate(lines):
        ledger.watch("duel").stand(str(number), "breach", [line], "1.0")
    return ledger.standing()


@pytest.fixture
def alarmed(home):
    with editing(home) as ledger:
        ledger.watch("duel").stand("a", "breach", ["Ace is too strong."], "1.0")
    return home


def test_names_stay_text():
    slack, discord, plain = (body(f, "1", standing(AWKWARD)) for f in ("slack", "discord", "json"))
    for text in (slack["text"], discord["content"][4:-4], plain["text"]):
        assert text.count("\n") == 1 and "everyone" in text
        for active in ("@everyone", "<!", "<@", "](", "://", "www.e", "\u202e"):
            assert active not in text
    assert not set("<>") & set(slack["text"]) and "&amp;" in slack["text"]
    assert (slack["mrkdwn"], slack["parse"], slack["link_names"]) == (False, "none", False)
    assert slack["blocks"][0]["text"] == {
        "type": "plain_text",
        "text": slack["text"],
        "emoji": False,
    }
    assert discord["allowed_mentions"] == {"parse": []} and discord["content"].count("`") == 6
    assert plain["alarms"][0]["lines"] == [AWKWARD]


@pytest.mark.parametrize("letter", ["a", "&", "\U0001f600"])
def test_a_long_message_is_cut_to_fit(letter):
    alarms = standing(*[letter * 600] * 50)
    for text in (body("discord", "50", alarms)["content"], body("slack", "50", alarms)["text"]):
        assert len(text.encode("utf-16-le")) // 2 <= 2000
        assert "duel, patch 1.0" in text and "more, on the index" in text


@pytest.mark.parametrize(
    ("host", "form"),
    [("hooks.slack.com", "slack"), ("discord.com", "discord"), ("slack.com.example", "json")],
)
def test_the_format_follows_the_address(home, host, form):
    """Nothing is sent."""
    assert Webhook.of(home) is None
    (home.root / "alarms.toml").write_text(f'webhook_url = "https://{host}{HOOK}"')
    assert Webhook.of(home).form == form and HOOK not in repr(Webhook.of(home))


def test_one_message_however_many_deliver_at_once(alarmed, hook):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(deliver, [alarmed] * 8))
    assert hook.kinds() == [["breach"]]


@pytest.mark.parametrize(
    "reply",
    [
        Reply(status=500),
        Reply(status=429),
        Reply(status=302, headers={"Location": "/ok"}),
        Reply(fault="hang"),
        None,
    ],
)
def test_a_webhook_that_fails_is_tried_again(alarmed, hook, reply, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    hook.server.routes["/ok"] = Reply()
    with monkeypatch.context() as failing:
        failing.setattr(webhook, "TIMEOUT_SECONDS", 0.5)
        if reply is None:
            with serving() as closed:
                failing.setenv("PVP_WEBHOOK_URL", closed.url + HOOK)
        hook.answer(reply)
        started = time.monotonic()
        deliver(alarmed)
        assert time.monotonic() - started < 5
    assert "will be sent later" in caplog.text
    assert HOOK not in caplog.text + (alarmed.root / "alarms.json").read_text()
    hook.take()
    hook.answer(Reply(status=204))
    deliver(alarmed, patiently=True)
    assert hook.take() == []
    with editing(alarmed) as ledger:
        ledger.tried -= timedelta(minutes=2)
    for patiently in (True, False):
        deliver(alarmed, patiently=patiently)
    assert hook.kinds() == [["breach"]]


def test_a_test_message(home, hook, monkeypatch):
    pvp = Pvp(home.root)
    monkeypatch.setenv("PVP_WEBHOOK_FORMAT", "discord")
    monkeypatch.setenv("PVP_WEBHOOK_URL", hook.url.replace("//", "//me:pw@") + "?thread_id=1")
    assert "discord format" in pvp("alarms", "--test").out
    (seen,) = hook.server.seen
    assert (
        seen.query == "thread_id=1&wait=true" and seen.headers["Authorization"] == "Basic bWU6cHc="
    )
    assert "this is a test" in hook.take()[0]["content"]
    hook.answer(Reply(status=403))
    assert pvp.error("alarms", "--test") == "Error: The webhook answered HTTP 403.\n"
    monkeypatch.setenv("PVP_WEBHOOK_FORMAT", "teams")
    assert "PVP_WEBHOOK_FORMAT" in pvp.error("alarms", "--test")
    monkeypatch.setenv("PVP_WEBHOOK_URL", HOOK)
    error = pvp.error("alarms", "--test")
    assert "PVP_WEBHOOK_URL must be an address" in error and HOOK not in error
    monkeypatch.delenv("PVP_WEBHOOK_URL")
    assert "No webhook is set" in pvp.error("alarms", "--test")
