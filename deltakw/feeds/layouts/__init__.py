"""One module per layout. `read` returns None for a file that is not of its layout."""
