"""What any analysis is made of."""
