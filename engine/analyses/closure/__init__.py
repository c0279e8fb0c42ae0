"""Close a table: death rates above the last reliable age, and which law to trust for them."""
