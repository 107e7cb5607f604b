// The time axis for any zoom. Its steps and its clock changes come from formats/gantt/axis.py.

import { duration, number } from "../format.js";

const DAY = 86400;
const FIRST_MONDAY = 4 * DAY;
const LAST_DATE = 8e12; // a due date may lie beyond what a Date holds
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

export function axisOf(description) {
  return description.wall_clocks.length ? new DateAxis(description) : new NumberAxis(description);
}

class NumberAxis {
  constructor(description) {
    Object.assign(this, description);
  }

  point(time) {
    return number(time);
  }

  span(length) {
    return `${number(length)} ${this.symbol}`;
  }

  /** The ticks from one time to another at `scale` pixels a time unit. */
  ticks(from, to, scale) {
    const step = stepAtLeast(this.steps, this.tick_gap / scale);
    return multiples(step, from, to).map((time) => ({ time, label: number(time), heading: "" }));
  }
}

class DateAxis {
  constructor(description) {
    Object.assign(this, description);
  }

  point(time) {
    const clock = this.wall_clocks.findLast(({ since }) => since <= time) ?? this.wall_clocks[0];
    const wall = clock.at_zero + time * this.unit_seconds;
    if (Math.abs(wall) > LAST_DATE) return this.span(time);
    const { weekday, day, month, year, hours } = read(wall);
    return `${weekday} ${day} ${month}${year === this.year ? "" : ` ${year}`} ${hours}`;
  }

  span(length) {
    return duration(length * this.unit_seconds);
  }

  ticks(from, to, scale) {
    const step = stepAtLeast(this.steps, (this.tick_gap / scale) * this.unit_seconds);
    return this.wall_clocks.flatMap(({ since, until, at_zero }) => {
      const sinceMonday = (time) => at_zero + time * this.unit_seconds - FIRST_MONDAY;
      return multiples(step, sinceMonday(Math.max(from, since)), sinceMonday(Math.min(to, until)))
        .map((seconds) => seconds + FIRST_MONDAY)
        .map((wall) => ({ time: (wall - at_zero) / this.unit_seconds, ...labels(wall, step) }));
    });
  }
}

const stepAtLeast = (steps, least) => steps.find((step) => step >= least) ?? steps.at(-1);

/** The multiples of `step` from `from` up to, but without, `to`. */
function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  const length = Math.max(0, Math.ceil(to / step) - first);
  return Array.from({ length }, (_, index) => (first + index) * step);
}

function labels(wall, step) {
  const { weekday, day, month, year, hours } = read(wall);
  if (step < DAY) return { label: hours, heading: `${weekday} ${day} ${month}` };
  if (step < 7 * DAY) return { label: `${weekday} ${day}`, heading: `${month} ${year}` };
  return { label: `${day} ${month}`, heading: `${year}` };
}

/** What the shop's clock shows. `wall` already holds its offset, so it is read as UTC. */
function read(wall) {
  const date = new Date(Math.round(wall) * 1000);
  return {
    weekday: WEEKDAYS[date.getUTCDay()],
    day: date.getUTCDate(),
    month: MONTHS[date.getUTCMonth()],
    year: date.getUTCFullYear(),
    hours: date.toISOString().slice(-13, date.getUTCSeconds() ? -5 : -8),
  };
}
