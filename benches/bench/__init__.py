"""gramlab beside its peers. Every figure is a ratio of two measurements from one run."""
