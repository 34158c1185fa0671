"""The demo's games, which are generated and not played."""
