"""Balance rules, the alarms that stand in a home folder, and the webhook that is told of them."""
