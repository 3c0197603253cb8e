"""The IDs of Nav2's controls and decorators, and those of its leaves that are not named as our skills are."""

from feelway.missions.interchange.rows import Row, Via

NAV2_ROWS = (
    Row("PipelineSequence", "pipeline"),
    Row("RecoveryNode", "recovery", {"number_of_retries": Via("retries")}),
)
