"""What the voice network learns from: recordings, a teacher, and mixes of them."""
