"""One module per source: raw files in, canonical rows out."""
