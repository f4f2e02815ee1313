"""The incremental encoders and decoders. Only `files` does any I/O."""
