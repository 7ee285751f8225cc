"""From strengths to a design: loads, equivalent imperfections, screening and sizing."""
