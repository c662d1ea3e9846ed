"""What a study compiles to: named quantities over named factors. It knows no method and no part."""
