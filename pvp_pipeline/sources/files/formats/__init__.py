"""File formats, each opened as a table of text. Nothing here knows what a column means."""
