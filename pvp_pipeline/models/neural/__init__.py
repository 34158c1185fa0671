"""Networks. Only `network.py`, which scores a trained one, may be imported without torch."""
