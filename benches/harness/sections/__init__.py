"""The parts of a run. Each measures one thing, prints its table and adds its targets."""
