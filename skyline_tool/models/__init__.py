"""Predictors of response, retention and fragment intensity."""
