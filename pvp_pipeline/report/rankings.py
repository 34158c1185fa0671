"""Orders of the `ratings` table, each as SQL for one integer that ends in the composition's id.

`min(key, n)` then finds the first n of millions in one pass, with no sort, and breaks ties the
same way every time.
"""

_ID_BITS = 30
ID_MASK = 2**_ID_BITS - 1


def _key(place: str) -> str:
    return f"((({place})::BIGINT << {_ID_BITS}) + composition_id)"


# These two put measured compositions first, and fit in 55 bits.
_STRENGTH = "greatest(least(ln(rating), 15), -15) * 500000"
STRONGEST = _key(f"if(measured, 8e6, 24e6) - {_STRENGTH}")
WEAKEST = _key(f"if(measured, 8e6, 24e6) + {_STRENGTH}")

MOST_PLAYED = _key("4e9 - least(games, 4e9)")
BEST_AGAINST_FIELD = _key("(2 - win_value_against_field) * 1e9")
