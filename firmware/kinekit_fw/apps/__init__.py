"""One module an app. Each has `build(settings, link)`, which returns its sample loop."""
