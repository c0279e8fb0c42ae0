"""From text to numbers, dates, ages and labels. What is ambiguous is decided for a whole column."""
