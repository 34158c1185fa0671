"""From fitted models to tables and answers. Nothing here trains a model or opens a file."""
