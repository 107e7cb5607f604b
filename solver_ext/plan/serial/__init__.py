"""Serial schedule generation: how a plan is timed where machine sequences do not say it all.

Each operation in turn takes the first place that the engine finds for it. Steps that longest waits
or kept tools tie together are placed as one piece.
"""
