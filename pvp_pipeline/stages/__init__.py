"""One plain function per asset. No Dagster, and no logic that a lower package could hold."""
