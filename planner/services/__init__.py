"""What pages and the API call, as small functions. Each write checks who may do it."""
