"""Carries each stock forward to `now`."""

from collections import defaultdict

from shopsched.solver_ext.columns.materials import Flow, Materials
from shopsched.solver_ext.columns.routes import Routes
from shopsched.solver_ext.replanning.revising import Revision
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Slots
from shopsched.solver_ext.schema.lots import in_lots
from shopsched.solver_ext.schema.materials import Material, Receipt, comes
from shopsched.solver_ext.schema.memory import Memory, StockMemory
from shopsched.solver_ext.schema.open_work import Key, open_work
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.values import MILLION, spell_amount

_Flows = dict[tuple[Key, str, bool], Flow]  # by step, material, and whether it is an output


class CarriedStock:
    """`request` is the new one with its stocks. `begun` has the slots of all work that has begun.

    A stated stock is right for its time. So only what happened after that changes it, however late
    the news of anything earlier comes.
    """

    def __init__(
        self, revision: Revision, situation: Situation, begun: Slots, new: Request
    ) -> None:
        self._situation, self._begun, self.warnings = situation, begun, list[str]()
        changes, clock = situation.changes, situation.clock
        last = changes.shop or revision.old
        self._stated_at = {each.id: clock.point(last.now) for each in new.materials}
        self._stated_at |= {s.material: clock.ticks(s.at) for s in (last.memory or Memory()).stocks}
        self._stated_at |= {each.id: situation.now for each in changes.materials}
        self._fresh = {each.id for each in changes.materials}
        if changes.shop and clock.point(last.now) >= situation.now:
            self._fresh |= self._stated_at.keys()
        self._gain: dict[str, int] = defaultdict(int)
        self._in_transit: dict[str, list[Receipt]] = defaultdict(list)
        self._done = {(j.id, s.id) for j in in_lots(new).jobs for s in j.operations if s.done}
        self._compare(_flows(last), _flows(new))
        stocks = [
            StockMemory(material=each.id, at=clock.units(self._stated_at[each.id]))
            for each in new.materials
        ]
        memory = (new.memory or Memory()).model_copy(update={"stocks": stocks})
        materials = [m if m.id in self._fresh else self._carried(m) for m in new.materials]
        self.request = new.model_copy(update={"materials": materials, "memory": memory})
        stocked = {each.id for each in last.materials if each.stock}
        self.warnings += [
            f"The new entry for {each.id} states no `stock`, so its stock is now 0."
            for each in changes.materials
            if each.id in stocked and "stock" not in each.model_fields_set
        ]

    def _compare(self, old: _Flows, new: _Flows) -> None:
        removed = set(self._situation.changes.remove_jobs)
        for key in old | new:
            (step, material, _), was, flow = key, old.get(key), new.get(key)
            if material not in self._stated_at:
                continue
            if was and (flow is None or step[0] in removed):
                flow = was if was.is_past else self._as_it_leaves(step, material, was)
            had, has = (self._counts(material, each) for each in (was, flow))
            is_known = was is not None and was.is_past and not had  # the stated stock has it
            self._gain[material] += 0 if is_known else has - had

    def _counts(self, material: str, flow: Flow | None) -> int:
        if flow is None or not flow.is_past or flow.time is None:
            return 0
        return flow.amount if flow.time >= self._stated_at[material] else 0

    def _as_it_leaves(self, key: Key, material: str, flow: Flow) -> Flow | None:
        """Of a step that is cancelled, closed, or known only by its count."""
        situation, step = self._situation, self._situation.by_key.get(key)
        slot = self._begun.get(step) if step else None
        if step is None or slot is None:
            return flow._replace(time=situation.now, is_past=True) if key in self._done else None
        if flow.amount < 0:
            return flow._replace(time=slot.start, is_past=True)
        if not step.is_removed or (slot.end > situation.now and key not in self._done):
            return None
        there = min(slot.end, situation.now) + situation.lag(step)
        if there > situation.now:
            at, amount = situation.clock.units(there), flow.amount / MILLION
            self._in_transit[material].append(Receipt(id=key[0], at=at, amount=amount))
        return flow._replace(time=there, is_past=there <= situation.now)

    def _carried(self, material: Material) -> Material:
        """Work that has taken more than there was shows that an overdue receipt has come."""
        situation, receipts = self._situation, []
        stock, point = comes(material.stock) + self._gain[material.id], situation.clock.point
        for receipt in sorted(material.receipts, key=lambda each: point(each.at)):
            whole, come = comes(receipt.amount), 0
            if point(receipt.at) <= situation.now:
                come = whole if situation.changes.trusts_the_plan else min(whole, max(0, -stock))
            stock += come
            if come < whole:
                receipts.append(receipt.model_copy(update={"amount": (whole - come) / MILLION}))
        if stock < 0 and material.lead_time != 0:
            self.warnings.append(
                f"Work that has begun took {spell_amount(-stock)} more of {material.id} than "
                "there was, so its stock is taken as 0; to correct that, state it in `materials`."
            )
        receipts += self._in_transit[material.id]
        return material.model_copy(update={"stock": max(0, stock) / MILLION, "receipts": receipts})


def _flows(request: Request) -> _Flows:
    request = open_work(request)
    if not request.jobs:
        return {}
    materials = Materials(routes := Routes(request))
    keys = list(routes.operation_number)
    return {
        (keys[f.operation], materials.ids[f.material], f.amount > 0): f for f in materials.flows
    }
