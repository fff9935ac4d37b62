"""From charts, aisles, coordinates and vehicle layouts to a from-to chart."""
