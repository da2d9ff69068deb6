"""The journal figures."""
