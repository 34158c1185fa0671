"""Games as arrays: compositions, counted matchups, pools and folds. Nothing is fitted here."""
