"""How far long work has got. It rides on log lines, so only the command line need draw it."""


def at(done: int, total: int) -> dict[str, object]:
    """For a log line's `extra`: so many items are finished."""
    return {"items": (done, total)}


def partway(share: float) -> dict[str, object]:
    """For a log line's `extra`: this much of the present item is finished."""
    return {"share": share}
