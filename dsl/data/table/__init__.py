"""CSV and TSV files, as programs and spreadsheets write them."""
