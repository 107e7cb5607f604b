"""Dates, ticks, calendars and working time."""
