"""Work out a file's column options from its names and values. A wrong guess is worse than none."""
