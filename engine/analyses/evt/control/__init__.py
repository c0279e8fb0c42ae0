"""The test for a limit: the data among limitless histories like them."""
