"""Mass properties and the bill of materials."""
