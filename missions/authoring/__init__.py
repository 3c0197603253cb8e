"""What helps someone to write a mission: the catalogue, the reference, the schema and a starter project."""
