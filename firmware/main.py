# Written by kinekit deploy.
import sys

sys.path.insert(0, "kinekit")

from kinekit_fw import start

start.run("kinekit/settings.json")
