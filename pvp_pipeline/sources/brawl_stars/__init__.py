"""Brawl Stars, from a Kaggle dataset or saved battle logs: as trios, and as the paper's pairs."""
