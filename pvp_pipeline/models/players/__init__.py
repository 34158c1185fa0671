"""A pick's strength apart from who plays it. Players are numbers here, and are never stored."""
