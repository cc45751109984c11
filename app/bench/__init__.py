"""The paper's experiments and the product's benchmarks, behind `tswap bench`."""
