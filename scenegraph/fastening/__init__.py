"""`Assembly.fasten`: measure what a screw would pass through, choose it, and mate it."""
