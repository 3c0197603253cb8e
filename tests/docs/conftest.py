import pytest

from feelway.cli.main import main


@pytest.fixture
def feelway_command(capsys):
    """Runs `feelway` in this process, and gives its exit code and all that it printed."""

    def run(arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as leaving:
            main(arguments)
        printed = capsys.readouterr()
        return leaving.value.code or 0, printed.err + printed.out

    return run
