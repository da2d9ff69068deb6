"""What real employment adds to the paper's problem, with a folder for each subject."""
