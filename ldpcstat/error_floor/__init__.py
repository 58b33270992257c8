"""Light codewords, trapping sets, and error rates far below the reach of plain simulation."""
