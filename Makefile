PYTHON ?= python3
OLDEST_PYTHON ?= python3.11

.PHONY: demo serve lint check test test-lowest record-text record-numbers bench validation clean

demo: .venv/installed
	.venv/bin/hrasim run configs/en-collision.yaml

serve: .venv-serve/installed
	.venv-serve/bin/hrasim serve $(STUDY)

lint: .venv-test/installed
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/mypy

check: lint
	.venv-test/bin/pytest -n auto -m "not slow"

test: lint
	.venv-test/bin/pytest -n auto

# The tests again, with each dependency at the lowest version that pyproject.toml allows.
test-lowest: .venv-lowest/installed
	.venv-lowest/bin/pytest -n auto

# Record the safety net again: all of it, or SUBJECTS="route interface". Read the diff afterwards.
record-text: .venv-test/installed
	.venv-test/bin/python tests/recorded.py text $(SUBJECTS)

# Only for a change that is meant to move the numbers.
record-numbers: .venv-test/installed
	.venv-test/bin/python tests/recorded.py numbers $(SUBJECTS)

bench: .venv-bench/installed
	.venv-bench/bin/python -m benchmarks $(PARTS)

validation: .venv/installed
	.venv/bin/python tests/validation.py > docs/validation.md

clean:
	rm -rf .venv .venv-test .venv-lowest .venv-bench .venv-serve en-collision-results

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --editable .
	touch $@

.venv-lowest/installed: pyproject.toml
	$(OLDEST_PYTHON) -m venv --clear .venv-lowest
	.venv-lowest/bin/python -m pip install --quiet uv
	.venv-lowest/bin/uv pip install --quiet --python .venv-lowest --resolution lowest-direct --editable ".[test]"
	touch $@

.venv-%/installed: pyproject.toml
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/python -m pip install --quiet --editable ".[$*]"
	touch $@
