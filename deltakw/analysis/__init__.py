"""Questions asked of published volumes: explanations, comparisons and the paper's studies."""
