"""What one particular matrix is like: its rank and its cycles."""
