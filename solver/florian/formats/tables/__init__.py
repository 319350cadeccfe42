"""Tables in CSV, TSV and XLSX: one reader of cells and headers, and one module for each kind of table."""
