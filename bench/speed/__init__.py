"""Time and memory of libtfm and of its peers. bench/run starts it."""
