"""The measurements of docs/benchmarks.md. Run each as `python -m benchmarks.NAME`."""
