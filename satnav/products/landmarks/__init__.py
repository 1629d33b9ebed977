"""The parts of `correct`: chips of coast, their matches in the image, and which of those agree."""
