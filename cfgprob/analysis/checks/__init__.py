"""The rules of `cfgprob check`. `checking.check_file` judges one file; `verdict` sums up a project."""
