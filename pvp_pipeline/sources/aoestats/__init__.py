"""Age of Empires II, from the weekly dumps of aoestats.io."""
