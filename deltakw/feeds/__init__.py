"""Reading files: any accepted layout in, a feed's own columns out."""
