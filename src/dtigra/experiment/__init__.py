"""The paper's experiment, as the workflow's jobs use it. These names are internal."""
