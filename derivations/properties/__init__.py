"""The properties of a density that a paper derives, each checked against its definition."""
