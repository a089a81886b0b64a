// What Node takes to start, with nothing to do.
