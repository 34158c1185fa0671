"""Hearthstone, from HSReplay.net's table of matchups."""
