"""Degree distributions, protographs, edge growth, quasi-cyclic lifting, and codes for a length."""
