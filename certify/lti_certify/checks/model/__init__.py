"""`--model`: holds the operation `run` to a discrete model."""
