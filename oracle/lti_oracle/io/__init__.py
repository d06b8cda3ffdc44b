"""System files and the expressions in them."""
