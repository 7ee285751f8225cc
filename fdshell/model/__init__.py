"""From a case to the mechanics' own description of it."""
