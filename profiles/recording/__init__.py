"""Records a profile: a copy of the project gets counters, and its runs leave count files."""
