"""The waterfall at a finite length, from the folds of the curve of solutions."""
