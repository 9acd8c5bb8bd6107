"""What is read from the print: Appendix D as an array."""

from repro.documents.hudson.recovery.study import printed_study as printed_study
