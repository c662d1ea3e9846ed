"""A local page on which to edit a study and watch its answer move. It adds no formula or check."""
