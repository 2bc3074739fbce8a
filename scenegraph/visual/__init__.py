"""The observer, pictures and the browser viewer."""
