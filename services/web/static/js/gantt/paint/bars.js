// The operations: their setups, pieces, pauses, labels and symbols.

import { barsBetween, isDisturbed, isHold, outside, piecesOf } from "../chart.js";

const DIMMED = 0.16;
const HELD = 0.4;
const DETAILED = 5; // a narrower bar is a plain sliver
const LABELLED = 14;
const LABEL_PERIOD = 500;
const LEAST_LABELLED_HEIGHT = 11;
const OUTLINE_HEIGHT = 4;
const FRAME = { width: 1.5 };

export function paintBars(part) {
  const { pen, viewport, rows, times, standsOut } = part;
  pen.font(viewport.rowHeight < 28 ? 10 : 11, 500);
  for (const row of rows) {
    const bars = barsBetween(row, ...times);
    if (row.outlines) paintOutlines(part, row);
    if (row.trips) paintTrips(part, row);
    if (standsOut) {
      pen.opacity = DIMMED;
      paintRow(part, row, bars, { hasLabels: false });
      pen.opacity = 1;
    }
    paintRow(part, row, standsOut ? bars.filter(standsOut) : bars, { hasLabels: true });
  }
}

/** Paints at most one sliver a pixel, so a frame's cost follows the screen and not the shop. */
function paintRow(part, row, bars, { hasLabels }) {
  const { pen, viewport, byJob, chart } = part;
  const lane = viewport.lane(row);
  let paintedTo = -Infinity;
  for (const bar of bars) {
    const [left, right] = [pen.x(bar.start), pen.x(bar.end)];
    const isSliver = (bar.end - bar.start) * viewport.scale < DETAILED;
    if (isSliver && right <= paintedTo) continue;
    paintSetup(part, lane, bar);
    paintOverdue(part, lane, bar);
    if (bar.kind === "setup") {
      pen.stretch(
        [bar.start, bar.end],
        ...thinner(viewport.lane(row, bar.share)),
        setupPaint(part),
      );
    } else if (isHold(bar)) {
      const own = viewport.lane(row, bar.share);
      paintHold(part, own, bar);
      if (hasLabels && bar.kind === "kept") paintLabel(part, own, bar, [bar.start, bar.end]);
    } else if (isSliver) {
      paintedTo = Math.max(right, left + 1);
      pen.box(left, lane.top, paintedTo - left, lane.height, bar.job.colour);
    } else {
      const share = byJob ? bar.job_share : bar.share;
      const own = share ? viewport.lane(row, share) : lane;
      paintPieces(part, own, bar);
      if (hasLabels) for (const piece of piecesOf(bar)) paintLabel(part, own, bar, piece);
      if (bar.opens_load && !byJob) {
        pen.outline(
          left - 0.5,
          lane.top - 1.5,
          right - left,
          lane.height + 3,
          chart.inks.muted,
          {},
        );
      }
    }
  }
  paintSymbols(part, lane, bars);
}

function paintPieces({ pen, chart: { inks } }, { top, height }, bar) {
  const { colour, band } = bar.job;
  const middle = Math.round(top + height / 2);
  bar.pieces?.slice(1).forEach(([resumes], index) => {
    pen.stretch([bar.pieces[index][1], resumes], middle - 1, 2, pen.dots(inks.muted));
  });
  for (const [from, to] of piecesOf(bar)) {
    const left = pen.x(from);
    const width = Math.max(1, pen.x(to) - left - 1);
    pen.box(left, top, width, height, colour);
    if (band) pen.box(left, top, width, Math.round(height / 6), band);
    if (bar.fixed) pen.outline(left + 0.5, top, width - 1, height, inks.text, FRAME);
  }
}

/** A finished part that keeps its tank, or its machine: pale, and hatched where it blocks. */
function paintHold({ pen, chart: { inks } }, { top, height }, { kind, start, end, job }) {
  const { globalAlpha } = pen.context;
  const paint = kind === "kept" ? job.colour : pen.hatching(job.colour, inks.text);
  const left = pen.x(start);
  pen.opacity = globalAlpha * HELD;
  pen.box(left, top, Math.max(1, pen.x(end) - left - 1), height, paint);
  pen.opacity = globalAlpha;
}

/** Above the bars, while a part is on its way to this machine. */
function paintTrips({ pen, viewport, times, standsOut, chart: { symbols, inks } }, row) {
  const y = viewport.lane(row).top - 2;
  for (const { of, start, end } of barsBetween(row.trips, ...times)) {
    if ((end - start) * viewport.scale < 2 || (standsOut && !standsOut(of))) continue;
    pen.stretch([start, end], y - 1, 2, of.job.colour);
    pen.symbol({ ...symbols.transport, colour: of.job.colour }, pen.x(end), y, inks.paper, 0.8);
  }
}

const setupPaint = ({ pen, chart: { inks } }) => pen.hatching(inks.setup, inks.paper);

function thinner({ top, height }) {
  const inset = Math.round(height / 4);
  return [top + inset, height - 2 * inset];
}

function paintSetup(part, lane, bar) {
  const { pen, viewport, byJob } = part;
  if (byJob || !bar.setup) return;
  for (const piece of bar.setup) {
    if ((piece[1] - piece[0]) * viewport.scale < 0.5) continue;
    pen.stretch(piece, ...thinner(lane), setupPaint(part));
  }
}

/** Under the bars, where the same work lies in the run that this one is compared with. */
function paintOutlines({ pen, viewport, times, standsOut, chart: { inks } }, row) {
  const top = viewport.y(row.index + 1) - OUTLINE_HEIGHT - 3.5;
  for (const old of barsBetween(row.outlines, ...times)) {
    const isDimmed = standsOut && !(old.of && standsOut(old.of));
    for (const [from, to] of outside(old.row.off_shift ?? [], old.start, old.end)) {
      const left = pen.x(from) + 0.5;
      const width = Math.max(1, pen.x(to) - left - 1.5);
      pen.opacity = isDimmed ? DIMMED : 0.45;
      pen.box(left, top, width, OUTLINE_HEIGHT, old.of?.job.colour ?? inks.paper);
      pen.opacity = isDimmed ? DIMMED : 1;
      pen.outline(left, top, width, OUTLINE_HEIGHT, inks.muted, {});
    }
  }
  pen.opacity = 1;
}

function paintOverdue({ pen, chart }, { top, height }, bar) {
  if (bar.overdue_from === undefined) return;
  pen.stretch([bar.overdue_from, bar.end], top + height + 1, 2, chart.inks.late);
}

/** The longest label that fits. A long piece repeats it, so that one is always in view. */
function paintLabel({ pen, viewport, byJob, chart }, { top, height }, bar, [from, to]) {
  const width = (to - from) * viewport.scale;
  if (width < LABELLED || height < LEAST_LABELLED_HEIGHT) return;
  const period = width / Math.ceil(width / LABEL_PERIOD);
  const { id, short_ids = [] } = byJob ? bar.row : bar.job;
  const ids = [id, ...short_ids];
  const ofLot = bar.lot ? ids.map((each) => `${each}/${bar.lot}`) : [];
  const labels = [bar.name && `${ofLot[0] ?? id} · ${bar.name}`, ...ofLot, ...ids];
  const label = labels.find((text) => text && pen.widthOf(text) <= period - (bar.fixed ? 6 : 3));
  if (!label) return;
  const [left, y] = [viewport.x(from), top + height / 2 + 1.5];
  const ink = isHold(bar) ? chart.inks.text : bar.job.text;
  const skipped = Math.max(0, Math.floor(-left / period));
  const end = Math.min(left + width, viewport.width + period);
  for (let x = left + (skipped + 0.5) * period; x < end; x += period) {
    pen.text(label, viewport.snap(x - 0.5), y, ink, "center");
  }
}

/** Last, so that no neighbour covers them. */
function paintSymbols({ pen, viewport, chart: { symbols, inks } }, { top, height }, bars) {
  const size = height < 20 ? 0.8 : 1;
  for (const bar of bars) {
    const first = bar.pinned ? symbols.pin : isDisturbed(bar) && symbols.moved;
    const last = bar.misses
      ? symbols.miss
      : bar.ends_late
        ? symbols.late
        : bar.kind === "part" && symbols.part;
    if (bar.handovers && (bar.end - bar.start) * viewport.scale >= LABELLED)
      for (const time of bar.handovers)
        pen.symbol(symbols.handover, pen.x(time), top + height + 1, inks.paper, size);
    if (first) pen.symbol(first, pen.x(bar.start) + 2, top + 1, inks.paper, size);
    if (last) pen.symbol(last, pen.x(bar.end) - 1, top + 1, inks.paper, size);
  }
}
