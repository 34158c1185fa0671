"""The feed of any source that is a Kaggle dataset. It is not a source itself."""
