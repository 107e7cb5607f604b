// The operations: their setups, pieces, pauses, labels and symbols.

import { barsBetween, piecesOf } from "./chart.js";

const DIMMED = 0.16;
const DETAILED = 5; // a narrower bar is a plain sliver
const LABELLED = 14;

/** Where a row's bars lie. */
export function laneOf(viewport, row) {
  const gap = Math.round(viewport.rowHeight * 0.16);
  return { top: viewport.y(row.index) + gap, height: viewport.rowHeight - 2 * gap - 1 };
}

export function paintBars(gantt) {
  const { pen, viewport, rows, traced, onlyMoved } = gantt;
  const standsOut = (bar) => (traced ? bar.job === traced : bar.moved_from);
  pen.font(viewport.rowHeight < 24 ? 10 : 11.5, 500);
  for (const row of viewport.visible(rows)) {
    const bars = barsBetween(row, ...viewport.times);
    const lane = laneOf(viewport, row);
    if (traced || onlyMoved) {
      pen.opacity = DIMMED;
      paintRow(gantt, lane, bars);
      pen.opacity = 1;
      paintRow(gantt, lane, bars.filter(standsOut));
    } else {
      paintRow(gantt, lane, bars);
    }
  }
}

/** Paints at most one sliver a pixel, so a frame's cost follows the screen and not the shop. */
function paintRow(gantt, lane, bars) {
  const { pen, viewport, chart } = gantt;
  let paintedTo = -Infinity;
  for (const bar of bars) {
    if ((bar.end - bar.start) * viewport.scale >= DETAILED) {
      paintBar(gantt, lane, bar);
      continue;
    }
    const [left, right] = [pen.x(bar.start), pen.x(bar.end)];
    if (right <= paintedTo) continue;
    paintedTo = Math.max(right, left + 1);
    paintSetup(gantt, lane, bar);
    pen.box(left, lane.top, paintedTo - left, lane.height, bar.job.colour);
    paintOverdue(pen, lane, bar, chart.inks);
  }
  paintLateFlags(gantt, lane, bars);
}

function paintBar(gantt, lane, bar) {
  const { pen, chart } = gantt;
  const { top, height } = lane;
  const { colour, band } = bar.job;
  const bandHeight = Math.round(height / 6);
  paintSetup(gantt, lane, bar);
  if (bar.pieces) paintPause(pen, lane, bar, chart.inks);
  for (const [from, to] of piecesOf(bar)) {
    const left = pen.x(from);
    const width = Math.max(1, pen.x(to) - left - 1);
    pen.box(left, top, width, height, colour);
    if (band) pen.box(left, top, width, bandHeight, band);
    if (bar.fixed)
      pen.outline(left + 1, top + 1, width - 2, height - 2, chart.inks.text, { width: 2 });
  }
  paintOverdue(pen, lane, bar, chart.inks);
  paintLabel(gantt, top + (height + (band ? bandHeight : 0)) / 2 + 0.5, bar);
  if (bar.moved_from)
    pen.symbol(chart.symbols.moved, pen.x(bar.start) + 2, top + 1, chart.inks.paper);
}

function paintSetup({ pen, viewport, byJob, chart: { inks } }, { top, height }, bar) {
  if (byJob || !bar.setup) return;
  const inset = Math.round(height / 4);
  for (const piece of bar.setup) {
    if ((piece[1] - piece[0]) * viewport.scale < 0.5) continue;
    pen.stretch(piece, top + inset, height - 2 * inset, pen.hatching(inks.setup, inks.paper));
  }
}

function paintPause(pen, { top, height }, bar, inks) {
  const y = Math.round(top + height / 2);
  pen.line(
    [
      [pen.x(bar.start), y],
      [pen.x(bar.end), y],
    ],
    inks.muted,
    { width: 2, dash: [2, 3] },
  );
}

function paintOverdue(pen, { top, height }, bar, inks) {
  if (bar.overdue_from === undefined) return;
  pen.stretch([bar.overdue_from, bar.end], top + height + 1, height < 16 ? 1 : 2, inks.late);
}

function paintLabel({ pen, viewport, byJob }, y, bar) {
  const onScreen = (time) => Math.max(viewport.left, Math.min(viewport.width, pen.x(time)));
  const [left, right] = piecesOf(bar)
    .map((piece) => piece.map(onScreen))
    .reduce((widest, piece) => (piece[1] - piece[0] > widest[1] - widest[0] ? piece : widest));
  if (right - left < LABELLED) return;
  const { id, short_ids = [] } = byJob ? bar.machine : bar.job;
  const label = [bar.name && `${id} · ${bar.name}`, id, ...short_ids].find(
    (text) => text && pen.widthOf(text) <= right - left - 5,
  );
  if (label) pen.text(label, (left + right - 1) / 2, y, bar.job.text, "center");
}

function paintLateFlags({ pen, chart }, { top }, bars) {
  let lastFlag = -Infinity;
  for (const bar of bars) {
    if (!bar.ends_late || pen.x(bar.end) < lastFlag + LABELLED) continue;
    lastFlag = pen.x(bar.end);
    pen.symbol(chart.symbols.late, lastFlag - 1, top + 2, chart.inks.paper);
  }
}
