"""The documents that users send and get, and the form of a refusal."""
