"""The forms of a file of frames, and the endings that name them."""

RAW_TYPES = {"float32": "<f4", "float64": "<f8", "int8": "i1", "int16": "<i2", "uint8": "u1"}
TYPED_ENDINGS = {".f32": "float32", ".i8": "int8", **{f".{name}": name for name in RAW_TYPES}}
"""Of raw files whose name says their type."""
RAW_ENDINGS = (".bin", ".raw")
TEXT_SEPARATORS = {".txt": " ", ".dat": " ", ".csv": ",", ".tsv": "\t"}
