"""Which kinds beat which, learnt from what the rating leaves unexplained."""
