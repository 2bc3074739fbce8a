"""What `render` can mark on a picture: clashes, named frames and joint axes, with a legend."""
