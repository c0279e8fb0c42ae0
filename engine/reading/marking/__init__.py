"""Reading a table as the user has marked it on the file's own grid, where the guess at its layout fails."""
