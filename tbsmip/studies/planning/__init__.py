"""The planner's studies: fleet size, vehicle types, containers and sensitivity."""
