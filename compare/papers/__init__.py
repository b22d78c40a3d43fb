"""The papers' experiments, computed again beside their printed figures."""
