"""Folders and database queries that every refresh reads.

What to add is always settled against the rows that the game holds. The ledger only says where
there is no need to look, so a run may die at any point and be run again.
"""
