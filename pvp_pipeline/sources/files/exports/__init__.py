"""Known exports, which need no options. Each is a description in a module of its own."""
