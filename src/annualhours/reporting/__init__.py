"""Tables, figures and the report. They read only result files."""
