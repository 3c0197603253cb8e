"""What users test their skills and backends with."""

__all__: list[str] = []
