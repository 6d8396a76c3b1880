"""Proofs that the core's pins keep the datasheets' rules. docs/proofs.md describes them."""
