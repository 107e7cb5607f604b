"""A request as numbered columns, which validation, compiling and reporting all read."""
