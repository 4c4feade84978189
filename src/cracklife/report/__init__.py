"""Console tables, figures, HTML and exports."""
