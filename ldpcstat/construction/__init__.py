"""From an ensemble, or a wish, to one good matrix."""
