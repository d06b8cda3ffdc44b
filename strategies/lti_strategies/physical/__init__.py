"""Plants built from physical parameters, and what engineers choose to go with them."""
