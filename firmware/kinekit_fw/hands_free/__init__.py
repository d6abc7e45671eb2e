"""What the wearer can change by a gesture or a switch. Each part is bundled only if its action is bound."""
