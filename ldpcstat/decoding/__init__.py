"""What a decoder is, its floating-point and fixed-point kernels, and the encoders."""
