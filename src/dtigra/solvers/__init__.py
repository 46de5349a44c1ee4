"""The methods. They know nothing of autoconvolution, files or the truth."""
