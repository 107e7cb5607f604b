"""The search over orders of whole jobs, for shops in which work flows one way."""
