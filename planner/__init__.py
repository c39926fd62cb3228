"""The agency's records: accounts, demand, scenarios and runs, and the services around them."""
