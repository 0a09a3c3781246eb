"""Reserve volumes (ΔkW) for Japan's balancing market."""
