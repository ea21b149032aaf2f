"""Text in, `model.Deck` out."""
