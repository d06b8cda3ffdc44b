"""Certifies control software against the exact oracle. Its interface is the command line."""
