// The time axis for any zoom. Its steps and its clock changes come from formats/gantt/axis.py.

import { duration, number } from "../format.js";

const DAY = 86400;
const FIRST_MONDAY = 4 * DAY;
const LAST_DATE = 8e12; // a due date may lie beyond what a Date holds
const LAST_FIELD = Date.UTC(9999, 11, 31) / 1000;
const ROUNDING_PIXELS = 3;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

export function axisOf(description) {
  return description.wall_clocks.length ? new DateAxis(description) : new NumberAxis(description);
}

class NumberAxis {
  isDated = false;

  constructor(description) {
    Object.assign(this, description);
  }

  point(time) {
    return number(time);
  }

  due(time) {
    return this.point(time);
  }

  span(length) {
    return `${number(length)} ${this.symbol}`;
  }

  range(from, to) {
    return `${this.point(from)} to ${this.point(to)}`;
  }

  /** The shortest round length of time that is at least so many pixels long. */
  step(scale, pixels) {
    return stepAtLeast(this.steps, pixels / scale);
  }

  /** The round time nearest to a pointer's. */
  round(time, scale) {
    const step = this.step(scale, ROUNDING_PIXELS);
    return Number((Math.round(time / step) * step).toFixed(3));
  }

  /** A time as a form's field holds it. */
  toField(time) {
    return `${Number(time.toFixed(6))}`;
  }

  fromField(text) {
    return Number(text);
  }

  /** A time as the API takes it. */
  written(time) {
    return time;
  }

  /** A time as the API gives it. */
  read(point) {
    return point;
  }

  /** The ticks from one time to another at `scale` pixels a time unit. */
  ticks(from, to, scale) {
    const step = stepAtLeast(this.steps, this.tick_gap / scale);
    return multiples(step, from, to).map((time) => ({ time, label: number(time), heading: "" }));
  }
}

class DateAxis {
  isDated = true;

  constructor(description) {
    Object.assign(this, description);
  }

  #wall(time) {
    const clock = this.wall_clocks.findLast(({ since }) => since <= time) ?? this.wall_clocks[0];
    return clock.at_zero + time * this.unit_seconds;
  }

  point(time) {
    if (Math.abs(this.#wall(time)) > LAST_DATE) return this.span(time);
    return `${this.day(time)} ${this.hours(time)}`;
  }

  /** Due at midnight means due on the day before. */
  due(time) {
    const isMidnight = Math.round(this.#wall(time)) % DAY === 0 && this.#wall(time) < LAST_DATE;
    return isMidnight ? this.day(time - 1 / this.unit_seconds) : this.point(time);
  }

  day(time) {
    const { weekday, day, month, year } = read(this.#wall(time));
    return `${weekday} ${day} ${month}${year === this.year ? "" : ` ${year}`}`;
  }

  hours(time) {
    return read(this.#wall(time)).hours;
  }

  range(from, to) {
    const isOneDay = this.day(from) === this.day(to);
    return `${this.point(from)} to ${isOneDay ? this.hours(to) : this.point(to)}`;
  }

  step(scale, pixels) {
    const finest = Math.min(60, this.unit_seconds);
    const seconds = Math.max(finest, (pixels / scale) * this.unit_seconds);
    return stepAtLeast(this.steps, seconds) / this.unit_seconds;
  }

  round(time, scale) {
    const step = this.step(scale, ROUNDING_PIXELS) * this.unit_seconds;
    const wall = this.#wall(time);
    const seconds = time * this.unit_seconds + Math.round(wall / step) * step - wall;
    return Math.round(seconds) / this.unit_seconds;
  }

  toField(time) {
    const wall = Math.min(Math.round(this.#wall(time)), LAST_FIELD);
    return new Date(wall * 1000).toISOString().slice(0, wall % 60 ? 19 : 16);
  }

  /** An hour that a clock change repeats is read as its first passing, as the API does. */
  fromField(text) {
    const on = ({ at_zero }) => (Date.parse(`${text}Z`) / 1000 - at_zero) / this.unit_seconds;
    return on(this.wall_clocks.find((clock) => on(clock) < clock.until) ?? this.wall_clocks.at(-1));
  }

  /** As a date-time, unless that would be another time. */
  written(time) {
    const text = this.toField(time);
    return Math.abs(this.fromField(text) - time) < 1e-9 ? text : time;
  }

  read(point) {
    if (typeof point === "number") return point;
    if (/T.*[Z+-]/.test(point)) return (Date.parse(point) / 1000 - this.origin) / this.unit_seconds;
    return this.fromField(point.includes("T") ? point : `${point}T24:00`);
  }

  /** The time by the reader's own clock, to the minute. */
  get present() {
    return (Math.floor(Date.now() / 60_000) * 60 - this.origin) / this.unit_seconds;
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
