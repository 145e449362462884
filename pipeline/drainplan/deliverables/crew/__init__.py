"""What the crew takes to the field: stake-out, schedule, materials, CAD and phone files."""
