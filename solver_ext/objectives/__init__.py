"""What a schedule costs, and the least that it could."""
