"""One HTML file that answers the three questions, made from a result alone."""
