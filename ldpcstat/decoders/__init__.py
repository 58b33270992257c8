"""The one description of a decoder, which drives both density evolution and finite decoding."""
