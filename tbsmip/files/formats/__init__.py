"""From a file's bytes to sheets of cells, or to the tables and lists of a document."""
