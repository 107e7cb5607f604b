"""Reads the files of a shop that is to replace a plan's."""

from collections.abc import Sequence

from shopsched.services.formats.files import File
from shopsched.services.formats.options import OF_ANY_RUN, ReadOptions
from shopsched.services.formats.reading import read_request
from shopsched.solver_ext.replanning import Changes
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request


def with_shop(
    changes: Changes, files: Sequence[File], old: Request, options: ReadOptions, limits: Limits
) -> tuple[Changes, list[str]]:
    """The changes with the files' shop, if any, and with its `now` unless they state their own."""
    if not files:
        return changes, []
    of_the_files = options.model_copy(update=dict.fromkeys(OF_ANY_RUN))
    shop, warnings = read_request(files, of_the_files, limits, default_name=old.name, is_run=False)
    now = changes.now if "now" in changes.model_fields_set else shop.now
    return changes.model_copy(update={"shop": shop, "now": now}), warnings
