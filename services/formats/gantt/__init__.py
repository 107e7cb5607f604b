"""Gantt charts of schedules."""

from shopsched.services.formats.gantt.svg import gantt_svg

__all__ = ["gantt_svg"]
