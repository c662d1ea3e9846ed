"""The largest inputs that hrasim accepts."""

FILE_BYTES = 20_000_000
WORKBOOK_BYTES = 200_000_000  # unpacked
YAML_NODES = 1_000_000  # after aliases
SHEET_COLUMNS = 16_384
SHEET_CELLS = 2_000_000
TREE_DEPTH = 50
NESTING = 2 * TREE_DEPTH + 20  # of lists and mappings, which leaves room around the deepest tree
TASKS = 10_000
EXPERTS = 10_000
SCENARIOS = 200
SHARE_COMBINATIONS = 100_000
SAMPLES = 10**12
SEED = 2**63 - 1
INSTRUCTIONS = 3_000_000
QUANTITIES = 10_000
FORMULA_LENGTH = 2_000
FORMULA_DEPTH = 50
LINKED_FACTORS = 200  # that correlations name, in all
SITUATIONS = 200
VARIANTS = 50
EVIDENCE = 200
ACCIDENTS = 1_000
NETWORK_NODES = 2_000
DIAGRAM_NODES = 200_000  # of a decision diagram
REFERENCE_DEPTH = 200  # of a tree, through same_as
