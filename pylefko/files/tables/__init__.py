"""Models from CSV files, Excel workbooks and folders of them."""
