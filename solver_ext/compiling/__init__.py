"""From the columns of a request to the arrays of a `Shop`."""
