"""The Gesture Description Language of Hachaj and Ogiela: its syntax, its meaning, and its compiler."""
