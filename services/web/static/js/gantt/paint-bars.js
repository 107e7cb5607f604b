// The operations: their setups, pieces, pauses, labels and symbols.

import { barsBetween, piecesOf } from "./chart.js";

const DIMMED = 0.16;
const DETAILED = 5; // a narrower bar is a plain sliver
const LABELLED = 14;
const DOTTED = { width: 2, dash: [2, 3] };
const FRAME = { width: 1.5 };

export function paintBars(gantt) {
  const { pen, viewport, rows, hasHighlight } = gantt;
  pen.font(viewport.rowHeight < 24 ? 10 : 11, 500);
  for (const row of viewport.visible(rows)) {
    const bars = barsBetween(row, ...viewport.times);
    const highlighted = hasHighlight ? bars.filter((bar) => gantt.isHighlighted(bar)) : [];
    pen.opacity = hasHighlight ? DIMMED : 1;
    paintRow(gantt, viewport.lane(row), bars);
    pen.opacity = 1;
    paintRow(gantt, viewport.lane(row), highlighted);
  }
}

/** Paints at most one sliver a pixel, so a frame's cost follows the screen and not the shop. */
function paintRow(gantt, lane, bars) {
  const { pen, viewport } = gantt;
  let paintedTo = -Infinity;
  for (const bar of bars) {
    const [left, right] = [pen.x(bar.start), pen.x(bar.end)];
    const isSliver = (bar.end - bar.start) * viewport.scale < DETAILED;
    if (isSliver && right <= paintedTo) continue;
    paintSetup(gantt, lane, bar);
    paintOverdue(gantt, lane, bar);
    if (isSliver) {
      paintedTo = Math.max(right, left + 1);
      pen.box(left, lane.top, paintedTo - left, lane.height, bar.job.colour);
    } else {
      paintPieces(gantt, lane, bar);
      paintLabel(gantt, lane, bar);
    }
  }
  paintSymbols(gantt, lane, bars);
}

function paintPieces({ pen, chart: { inks } }, { top, height }, bar) {
  const { colour, band } = bar.job;
  const middle = Math.round(top + height / 2);
  if (bar.pieces)
    pen.line(`M${pen.x(bar.start)} ${middle}H${pen.x(bar.end) - 1}`, inks.muted, DOTTED);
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

/** The longest of the bar's labels that fits its widest piece on screen. */
function paintLabel({ pen, viewport, byJob }, { top, height }, bar) {
  const onScreen = (time) => Math.max(viewport.left, Math.min(viewport.width, pen.x(time)));
  const [left, right] = piecesOf(bar)
    .map((piece) => piece.map(onScreen))
    .reduce((widest, piece) => (piece[1] - piece[0] > widest[1] - widest[0] ? piece : widest));
  if (right - left < LABELLED) return;
  const room = right - left - (bar.fixed ? 6 : 3);
  const { id, short_ids = [] } = byJob ? bar.machine : bar.job;
  const labels = [bar.name && `${id} · ${bar.name}`, id, ...short_ids];
  const label = labels.find((text) => text && pen.widthOf(text) <= room);
  if (label)
    pen.text(label, (left + right - 1) / 2, top + height / 2 + 1.5, bar.job.text, "center");
}

/** Last, so that no neighbour covers them. One that would overlap the one before is left out. */
function paintSymbols({ pen, chart: { symbols, inks } }, { top }, bars) {
  const paint = (symbol, xs, y, gap) => {
    let last = -Infinity;
    for (const x of xs) if (x >= last + gap) pen.symbol(symbol, (last = x), y, inks.paper);
  };
  const moved = bars.filter((bar) => bar.moved_from).map((bar) => pen.x(bar.start) + 2);
  const late = bars.filter((bar) => bar.ends_late).map((bar) => pen.x(bar.end) - 1);
  paint(symbols.moved, moved, top + 1, 6);
  paint(symbols.late, late, top + 2, 12);
}
