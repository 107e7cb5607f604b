"""The placement engine: when an operation can run, given all that has been placed.

`gaps.first_place` tries an option. An `Engine` puts it there, rewinds to a mark, and is copied.
"""
