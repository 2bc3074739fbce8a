"""The build sheet: a `plan` of steps, a `figure` for each, and the `page` that holds them."""
