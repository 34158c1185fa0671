"""Alarms as the body of a request to Slack, Discord or any other server. Names stay text."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from html import escape
from typing import Any, Literal

from pvp_pipeline.alarms.ledger import Standing

Format = Literal["slack", "discord", "json"]

# Discord takes 2,000 characters, and a block of Slack's 3,000. This leaves room for the frame.
_MOST_CHARACTERS = 1900
# So that one alarm always fits, even if each character is escaped as five.
_LONGEST_LINE = 350
# Discord's message flag SUPPRESS_EMBEDS.
_NO_EMBEDS = 4
# What would start a mention or a link, even where a relay shows the text as markup.
_ACTIVE = re.compile(r"[@<\]]|:(?=//)|(?<=www)\.", re.IGNORECASE)
_ZERO_WIDTH_SPACE = "\u200b"


def body(form: Format, title: str, alarms: Sequence[Standing] = ()) -> dict[str, Any]:
    lines = [title, *(_inert(line) for each in alarms for line in sentences(each))]
    if form == "slack":
        text = _fitted(lines, lambda line: escape(line, quote=False))
        block = {"type": "section", "text": {"type": "plain_text", "text": text, "emoji": False}}
        # The block is what is shown, and `text` is for notifications.
        off = dict.fromkeys(("mrkdwn", "link_names", "unfurl_links", "unfurl_media"), False)
        return {"text": text, "blocks": [block], "parse": "none", **off}
    if form == "discord":
        # Discord has no plain text but a code block, which only a backtick could end.
        text = _fitted(lines, lambda line: line.replace("`", "'"))
        return {
            "content": f"```\n{text}\n```",
            "allowed_mentions": {"parse": []},
            "flags": _NO_EMBEDS,
        }
    public = {"kind", "patch", "lines", "since"}
    listed = [
        {"game": each.game or None, **each.alarm.model_dump(mode="json", include=public)}
        for each in alarms
    ]
    return {"text": "\n".join(lines), "alarms": listed}


def sentences(each: Standing) -> list[str]:
    return [f"{each.subject}: {line}" if each.subject else line for line in each.alarm.lines]


def _inert(line: str) -> str:
    """On one line, with no character that steers how the rest is shown."""
    unseen = ("Cc", "Cf", "Cs", "Zl", "Zp")
    line = "".join(" " if unicodedata.category(c) in unseen else c for c in line)
    return _ACTIVE.sub(rf"\g<0>{_ZERO_WIDTH_SPACE}", line)


def _fitted(lines: list[str], escaped: Callable[[str], str]) -> str:
    kept, size = list[str](), 0
    for line in lines:
        line = escaped(line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]}...")
        # In UTF-16, where an emoji is two characters.
        size += len(line.encode("utf-16-le")) // 2 + 1
        if size > _MOST_CHARACTERS:
            kept.append(f"And {len(lines) - len(kept):,} more, on the index of reports.")
            break
        kept.append(line)
    return "\n".join(kept)
