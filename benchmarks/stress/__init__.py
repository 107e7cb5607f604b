"""Shops of mixed rules and chains of replans, watched for every way in which a run can fail."""
