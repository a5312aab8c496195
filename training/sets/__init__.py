"""Builds the training sets from the public sources that sources.toml lists."""
