"""The rules that choose which air conditioners run."""
