"""The parts of a study. Each holds its keys, its checks and its formulas, and adds quantities."""
