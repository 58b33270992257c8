"""What every layer uses: errors, options, progress, users' files, and how kernels are compiled."""
