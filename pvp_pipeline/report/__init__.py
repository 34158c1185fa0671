"""Reports: `report.json`, the page, CSV files and the index."""
