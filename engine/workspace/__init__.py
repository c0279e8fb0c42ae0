"""Sources, bundled data, projects and outputs."""
