"""The haptic coach: learning a periodic movement from a teacher, and scoring practice."""
