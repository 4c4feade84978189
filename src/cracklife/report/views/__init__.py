"""What each analysis shows: a module per analysis, each with `view(answer) -> View`."""
