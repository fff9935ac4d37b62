"""From the plain data of a plant to text, tables and workbooks."""
