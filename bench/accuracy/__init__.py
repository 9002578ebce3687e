"""How close the reconstructions come to known tractions. See docs/validation.md."""
