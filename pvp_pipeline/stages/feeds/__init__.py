"""How files of the built-in games arrive: fetched by a client, or saved by the user."""
