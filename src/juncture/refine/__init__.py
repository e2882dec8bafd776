"""What happens to boundaries after the search: correction, fusion, confidence."""
