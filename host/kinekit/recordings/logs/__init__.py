"""From a file of any tool to columns with meanings, a clock and units. docs/logs.md says what is read.

containers → sheets of rows → layout → headers → parts → tables → clocks → joining → drafts → units
"""
