"""Files of many frames, which are read and written a batch at a time."""
