"""What every layer uses: errors, messages, files, hashes, executors and table descriptions."""
