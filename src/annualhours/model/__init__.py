"""The paper's formulation. It knows no files, no pandas and no solver."""
