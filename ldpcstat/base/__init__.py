"""What every layer uses: errors, progress, array types and hashes."""
