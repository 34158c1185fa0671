"""Balance measurement for player-versus-player games."""
