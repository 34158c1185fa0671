"""Single picks within teams: their styles, their roles, and how each two get on."""
