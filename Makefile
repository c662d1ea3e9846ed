PYTHON ?= python3

.PHONY: demo test bench validation clean

demo: .venv/installed
	.venv/bin/hrasim run configs/en-collision.yaml

test: .venv-test/installed
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/mypy
	.venv-test/bin/pytest -n auto

bench: .venv-bench/installed
	.venv-bench/bin/python -m benchmarks $(PARTS)

validation: .venv/installed
	.venv/bin/python tests/validation.py > docs/validation.md

clean:
	rm -rf .venv .venv-test .venv-bench en-collision-results

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --editable .
	touch $@

.venv-%/installed: pyproject.toml
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/python -m pip install --quiet --editable ".[$*]"
	touch $@
