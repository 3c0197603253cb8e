from feelway.harness import BackendConformance


class TestPuppet(BackendConformance):
    backend = "puppet"
    lacks = ("camera",)


class TestDryRun(BackendConformance):
    backend = "dry-run"
    lacks = ("camera",)
