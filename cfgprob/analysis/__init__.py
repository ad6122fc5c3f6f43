"""The pipeline from files to solved methods, and one module for each question that is asked of those."""
