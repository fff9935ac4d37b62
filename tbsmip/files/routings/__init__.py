"""From routes in cells, or a row for each operation, to each part type's route."""
