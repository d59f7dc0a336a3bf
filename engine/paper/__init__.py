"""The paper's experiments, and its claims put to the test."""
