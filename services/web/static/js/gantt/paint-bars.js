// The operations: their setups, pieces, pauses, labels and symbols.

import { barsBetween, piecesOf } from "./chart.js";

const DIMMED = 0.16;
const DETAILED = 5; // a narrower bar is a plain sliver
const LABELLED = 14;
const LABEL_PERIOD = 500;
const FRAME = { width: 1.5 };

export function paintBars(part) {
  const { pen, viewport, rows, times, standsOut } = part;
  pen.font(viewport.rowHeight < 28 ? 10 : 11, 500);
  for (const row of rows) {
    const [lane, bars] = [viewport.lane(row), barsBetween(row, ...times)];
    if (standsOut) {
      pen.opacity = DIMMED;
      paintRow(part, lane, bars, { hasLabels: false });
      pen.opacity = 1;
    }
    paintRow(part, lane, standsOut ? bars.filter(standsOut) : bars, { hasLabels: true });
  }
}

/** Paints at most one sliver a pixel, so a frame's cost follows the screen and not the shop. */
function paintRow(part, lane, bars, { hasLabels }) {
  const { pen, viewport } = part;
  let paintedTo = -Infinity;
  for (const bar of bars) {
    const [left, right] = [pen.x(bar.start), pen.x(bar.end)];
    const isSliver = (bar.end - bar.start) * viewport.scale < DETAILED;
    if (isSliver && right <= paintedTo) continue;
    paintSetup(part, lane, bar);
    paintOverdue(part, lane, bar);
    if (isSliver) {
      paintedTo = Math.max(right, left + 1);
      pen.box(left, lane.top, paintedTo - left, lane.height, bar.job.colour);
    } else {
      paintPieces(part, lane, bar);
      if (hasLabels) for (const piece of piecesOf(bar)) paintLabel(part, lane, bar, piece);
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

function paintSetup({ pen, viewport, byJob, chart: { inks } }, { top, height }, bar) {
  if (byJob || !bar.setup) return;
  const inset = Math.round(height / 4);
  for (const piece of bar.setup) {
    if ((piece[1] - piece[0]) * viewport.scale < 0.5) continue;
    pen.stretch(piece, top + inset, height - 2 * inset, pen.hatching(inks.setup, inks.paper));
  }
}

function paintOverdue({ pen, chart }, { top, height }, bar) {
  if (bar.overdue_from === undefined) return;
  pen.stretch([bar.overdue_from, bar.end], top + height + 1, 2, chart.inks.late);
}

/** The longest label that fits. A long piece repeats it, so that one is always in view. */
function paintLabel({ pen, viewport, byJob }, { top, height }, bar, [from, to]) {
  const width = (to - from) * viewport.scale;
  if (width < LABELLED) return;
  const period = width / Math.ceil(width / LABEL_PERIOD);
  const { id, short_ids = [] } = byJob ? bar.machine : bar.job;
  const labels = [bar.name && `${id} · ${bar.name}`, id, ...short_ids];
  const label = labels.find((text) => text && pen.widthOf(text) <= period - (bar.fixed ? 6 : 3));
  if (!label) return;
  const [left, y] = [viewport.x(from), top + height / 2 + 1.5];
  const skipped = Math.max(0, Math.floor(-left / period));
  const end = Math.min(left + width, viewport.width + period);
  for (let x = left + (skipped + 0.5) * period; x < end; x += period) {
    pen.text(label, viewport.snap(x - 0.5), y, bar.job.text, "center");
  }
}

/** Last, so that no neighbour covers them. */
function paintSymbols({ pen, chart: { symbols, inks } }, { top, height }, bars) {
  const size = height < 20 ? 0.8 : 1;
  for (const bar of bars) {
    if (bar.moved_from) pen.symbol(symbols.moved, pen.x(bar.start) + 2, top + 1, inks.paper, size);
    if (bar.ends_late) pen.symbol(symbols.late, pen.x(bar.end) - 1, top + 1, inks.paper, size);
  }
}
