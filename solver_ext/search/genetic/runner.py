"""Spreads the decodings of each generation over threads, and reports them to the trial.

The trial sees what a single thread would have shown it, however many there are.
"""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

from shopsched.solver_ext.objectives.bounds.relaxations import times_alone
from shopsched.solver_ext.schema.request import Solver
from shopsched.solver_ext.search.genetic.breeder import Breeder
from shopsched.solver_ext.search.genetic.decoder import ChromosomeDecoder, mirror_of
from shopsched.solver_ext.search.genetic.generation import Counts, Generation, Matings, Seeds
from shopsched.solver_ext.search.genetic.worklist import Worklist
from shopsched.solver_ext.search.trial import Trial, at_most
from shopsched.solver_ext.shop.shop import Placement, Shop
from shopsched.solver_ext.shop.view import ShopView
from shopsched.solver_ext.tools.arrays import NONE, Indices

POLL_SECONDS = 0.02
SHORT_SECONDS = 0.05  # the clock, a cancel and reports can wait this long for a generation
LARGE_SHOP = 10_000  # operations; from here on, one decoding that fills gaps can be slow
_NO_LIMIT = 2**62

Work = Callable[[Breeder, Worklist], None]
Records = list[tuple[int, float, Placement]]  # see `Worklist.collect`


class GenerationRunner:
    def __init__(
        self, shop: Shop, view: ShopView, settings: Solver, threads: int, trial: Trial
    ) -> None:
        self._shop, self._view, self._trial = shop, view, trial
        self._generations, self._generation = settings.generations + 1, 0
        self._decodings, self._halted = 0, False
        self._seconds_a_decoding = math.inf  # in the last generation
        self._allowance = _NO_LIMIT if trial.iterations is None else trial.iterations
        assert isinstance(settings.decoder, str), "a trial has one decoder"
        self._decoder, self._threads = settings.decoder, threads
        self._most_crossings = settings.crossover_repeats
        self._mirror = mirror_of(shop) if settings.decoder == "full_active" else None
        self._breeders: dict[int, Breeder] = {}  # by thread
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="shopsched-ga")

    def __enter__(self) -> "GenerationRunner":
        return self

    def __exit__(self, *_: object) -> None:
        self._halt()
        self._pool.shutdown(cancel_futures=True)

    @property
    def finished(self) -> bool:
        """Once it is, the generation last returned may be incomplete."""
        if self._trial.interrupted:
            self._halt()
        return self._halted or self._decodings >= self._allowance or self._trial.good_enough

    def first_generation(self, seeds: Seeds) -> Generation:
        """Random chromosomes. With an initial schedule, the first follows that instead."""
        shop = self._shop
        planned = shop.planned_option != NONE
        head, _, _ = times_alone(self._view)
        in_order = shop.operation_job[
            np.where(planned, shop.planned_start, head).argsort(stable=True)
        ]
        if planned.any() or shop.operations >= LARGE_SHOP:
            self._offer_at_once(in_order)

        population = Generation.empty(len(seeds), shop.operations)
        shuffled = np.arange(len(seeds)) >= planned.any()

        def populate(breeder: Breeder, places: Worklist) -> None:
            breeder.populate(places, in_order, shuffled, seeds, population)

        self._spread(populate, np.ones(len(seeds), np.int64))
        if self._trial.best is None:
            self._offer_at_once(in_order)
        return population

    def next_generation(
        self, population: Generation, elites: Generation, matings: Matings
    ) -> Generation:
        size, kept = len(population.costs), len(elites.costs)
        following = Generation.empty(kept + 2 * len(matings.seeds), self._shop.operations)
        following.genes[:kept], following.costs[:kept] = elites
        offspring = following.part(slice(kept, None))

        def breed(breeder: Breeder, pairs: Worklist) -> None:
            breeder.breed(pairs, population, matings, offspring)

        self._spread(breed, matings.decodings)
        return following.part(slice(size))  # the last pair may have one place only

    def _offer_at_once(self, chromosome: Indices) -> None:
        """A semi-active decoding, on the planned machines, takes linear time."""
        decoder = ChromosomeDecoder(self._view, "semi_active", options=self._shop.planned_option)
        cost = decoder.decode(chromosome.copy())
        self._report(1, [(1, cost, decoder.placement())], 0)

    def _spread(self, work: Work, decodings: Counts) -> None:
        """Do one generation's work, of which item i takes `decodings[i]`."""
        if self.finished:
            return
        started, total = time.monotonic(), max(1, int(decodings.sum()))
        worklist = Worklist(decodings, self._allowance - self._decodings, self._trial.cost)
        # Sleeping through a short generation and being woken would add about a tenth to it.
        joins_in = total * self._seconds_a_decoding < SHORT_SECONDS
        others = min(self._threads, len(decodings)) - joins_in
        running = {self._pool.submit(self._run, work, worklist) for _ in range(others)}
        if joins_in:
            self._run(work, worklist)
        self._watch(running, worklist, total)
        if decodings.any():  # a generation of copies says nothing of the pace
            self._seconds_a_decoding = (time.monotonic() - started) / total
        self._generation += 1

    def _watch(self, running: set[Future[None]], worklist: Worklist, total: int) -> None:
        """Report the results as they come, until the threads are done or no more are wanted."""
        done = 0
        while True:
            ended, running = wait(running, POLL_SECONDS)
            for task in ended:
                task.result()  # raises what the thread raised
            decodings, records = worklist.collect()
            done += decodings
            self._report(decodings, records, done / total)
            if not running or self._trial.good_enough:
                return
            if self._trial.interrupted:
                self._halt()

    def _run(self, work: Work, worklist: Worklist) -> None:
        thread = threading.get_ident()
        if thread not in self._breeders:
            decoder = ChromosomeDecoder(self._view, self._decoder, self._mirror)
            self._breeders[thread] = Breeder(decoder, self._most_crossings)
        if not self._halted:  # asked only now that `_halt` can find the breeder
            work(self._breeders[thread], worklist)

    def _report(self, decodings: int, records: Records, share_of_generation: float) -> None:
        trial = self._trial
        for found_after, cost, placement in records:
            if not at_most(trial.cost, cost):
                trial.offer(cost, placement)
            if trial.good_enough:
                decodings = found_after
                break
        self._decodings += decodings
        generations = (self._generation + share_of_generation) / self._generations
        trial.advance(
            decodings, max(generations, self._decodings / self._allowance, self._time_used())
        )

    def _time_used(self) -> float:
        trial = self._trial
        return (time.monotonic() - trial.started) / max(trial.deadline - trial.started, 1e-9)

    def _halt(self) -> None:
        self._halted = True
        for breeder in list(self._breeders.values()):
            breeder.halt()
