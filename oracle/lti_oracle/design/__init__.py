"""The constructions of the papers: controllers, compensators and cascade forms."""
