"""Speed, accuracy and simulation benchmarks. Run each as `python -m benchmarks.NAME`."""
