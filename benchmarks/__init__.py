"""Speed and memory. docs/performance.md has the results."""
