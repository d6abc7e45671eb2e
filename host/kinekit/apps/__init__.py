"""From a project and a recogniser to the app that a board runs. Nothing here knows a kind of model."""
