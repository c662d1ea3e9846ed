"""How wide each headline output's uncertainty is, beside its mean."""
