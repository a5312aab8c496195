"""Training data for the voice network: recordings, teacher labels and random mixes."""
