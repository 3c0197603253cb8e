"""BehaviorTree.CPP's XML and scripts, in and out."""
