"""Serial schedule generation: how a plan is timed where machine sequences do not say it all.

Each operation in turn takes the first time at which its machine has a gap and its people and tools
are free. That serves resources, loads and longest waits.
"""
