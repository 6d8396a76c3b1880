"""A recorded SOUT and XERR, held against the models."""
