"""From a user's file of a self-convolution to the function behind it. These names are internal."""
