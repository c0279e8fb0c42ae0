"""The editor of figures: a form beside a preview at the printed size."""
