"""The kinds of sheet that a study may name, each turned into what YAML would have written."""
