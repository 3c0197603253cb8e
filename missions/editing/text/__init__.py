"""Changing a YAML file by splicing its text, so that all the rest stays as it was written."""
