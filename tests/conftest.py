import os

import matplotlib as mpl
from hypothesis import HealthCheck, settings

mpl.use("agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("HRASIM_EXAMPLES", "40")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SLOW_FILES = {
    "test_answer", "test_cli", "test_cluster", "test_decide", "test_docs", "test_engine",
    "test_generated_sheets", "test_generated_studies", "test_honest_errors", "test_ids_and_text",
    "test_importance_sampling", "test_kernel_cache", "test_large_studies", "test_laws",
    "test_mutations", "test_recorded_results", "test_released_files", "test_report",
    "test_report_formats", "test_robustness", "test_salib", "test_sentences", "test_sheets",
    "test_startup", "test_steps", "test_storage", "test_streams", "test_sweep_and_break_even",
    "test_workbook",
}  # fmt: skip
"""Each takes over ten seconds or so, and `make check` leaves it out."""


def pytest_itemcollected(item):
    if item.path.stem in SLOW_FILES or item.path.stem.endswith("in_a_browser"):
        item.add_marker("slow")
