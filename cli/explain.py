"""`feelway explain`"""

from feelway.cli.recordings import RecordingArgument, open_recording


def explain(recording: RecordingArgument) -> None:
    """Say why a recorded mission ended as it did, from the root down to the leaf."""
    from feelway.viewer.explain import Story

    run = open_recording(recording)
    print(Story.of(run).explain(run.result))
