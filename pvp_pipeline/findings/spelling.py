"""Names as people type them."""

from difflib import get_close_matches

from pvp_pipeline.errors import PvpError


def matched(text: str, spellings: dict[str, str], kind: str) -> str:
    folded = {spelling.casefold(): spelling for spelling in spellings}
    text = text.strip()
    if (spelling := text if text in spellings else folded.get(text.casefold())) is not None:
        return spellings[spelling]
    near = get_close_matches(text.casefold(), folded, 5, 0.5)
    near += [each for each in folded if text and text.casefold() in each and each not in near]
    if not folded:
        raise PvpError(f"This patch has no {kind}s.")
    hint = "Did you mean" if near else "It has, among others"
    listed = ", ".join(folded[each] for each in (near or list(folded))[:8])
    raise PvpError(f"This patch has no {kind} {text!r}. {hint}: {listed}{'?' if near else '.'}")
