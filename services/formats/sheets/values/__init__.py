"""From cells to numbers, times, dates and names."""
