"""The protocol by which Groot2 and its kin watch a running BehaviorTree.CPP tree, for any mission."""
