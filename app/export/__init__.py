"""Results on their way out: figures, tables, workbooks and reports."""
