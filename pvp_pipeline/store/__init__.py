"""What is kept in a home folder, and the SQL that runs over it. No Dagster."""
