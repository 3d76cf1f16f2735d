"""Getting the cells out of a file: text, workbooks, Parquet, JSON and archives."""
