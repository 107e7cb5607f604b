"""What people call columns, sheets and units."""
