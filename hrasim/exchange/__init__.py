"""Write studies, and read them from other tools' formats."""
