"""What the operations are tried on: planted, physical and improper systems."""
