"""League of Legends, from a Kaggle dataset of ranked matches."""
