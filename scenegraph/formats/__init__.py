"""Reading and writing files, one module or package per format."""
