"""What is made from an image and its navigation."""
