"""The live answer: what is worked out after each edit, and how it is told and drawn."""
