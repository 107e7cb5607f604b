"""The genetic algorithm's decoders, for a chromosome of one's own."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, get_args

import numpy as np

from shopsched.solver_ext.checker import vouched_for
from shopsched.solver_ext.compiled import Compiled, compile_request
from shopsched.solver_ext.schema.faults import quoted, refusal
from shopsched.solver_ext.schema.request import Decoder, Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.search.genetic.decoder import ChromosomeDecoder, mirror_of
from shopsched.solver_ext.shop.shop import Placement
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import Indices
from shopsched.solver_ext.validation.paper import beyond_the_ga
from shopsched.solver_ext.validation.parsing import as_request, request_document


class Decoded(NamedTuple):
    schedule: Schedule
    chromosome: list[str]
    """In order of start. The semi-active decoder keeps the order, but for `after` links."""


def decode(
    request: Request | Mapping[str, Any],
    chromosome: Iterable[str | int],
    decoder: Decoder = "full_active",
) -> Decoded:
    """The checked schedule that a chromosome stands for, and the chromosome as rewritten.

    A chromosome names each job once for each of its operations that is not fixed: its k-th gene
    is its k-th such operation. Raises InvalidRequest for a bad request, and ValueError for a
    chromosome that does not fit it.
    """
    if decoder not in get_args(Decoder):
        raise ValueError(f"the decoder must be one of {', '.join(get_args(Decoder))}")
    request = as_request(request)
    if unheeded := list(beyond_the_ga(request)):
        raise refusal(unheeded, request_document(request))
    job_ids, given = _number_genes(request, [str(gene) for gene in chromosome])

    compiled = compile_request(request)
    placement, genes = _decoded(compiled, given, decoder)
    while not compiled.covers(placement):
        compiled = compiled.widened()
        placement, genes = _decoded(compiled, given, decoder)

    schedule = compiled.schedule(placement, lower_bound=None, optimal=False, final=True)
    return Decoded(vouched_for(request, schedule), [job_ids[gene] for gene in genes.tolist()])


def _decoded(compiled: Compiled, given: Indices, decoder: Decoder) -> tuple[Placement, Indices]:
    kernel = ChromosomeDecoder(ShopView(compiled.shop), decoder, mirror_of(compiled.shop))
    genes = given.copy()
    kernel.decode(genes)
    return kernel.placement(), genes


def _number_genes(request: Request, genes: list[str]) -> tuple[list[str], Indices]:
    """The ids of the shop's jobs, and the genes as places in that list."""
    wanted = {job.id: sum(each.fixed is None for each in job.operations) for job in request.jobs}
    found = Counter(genes)
    for job in wanted | found:
        if job not in wanted:
            raise ValueError(f"the chromosome names {quoted(job)}, which is not a job")
        if found[job] != wanted[job]:
            raise ValueError(
                f"job {quoted(job)} needs one gene for each operation that is not fixed: "
                f"{wanted[job]}, not {found[job]}"
            )
    job_ids = [job for job, count in wanted.items() if count]
    number = {job: place for place, job in enumerate(job_ids)}
    return job_ids, np.array([number[gene] for gene in genes], np.int32)
