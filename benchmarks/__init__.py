"""The benchmarks of docs/speed.md. Each makes its own data and starts its own servers."""
