"""Trains each kind of model once, in the working directory, as if the packages named as arguments were missing."""

import sys
from importlib.machinery import PathFinder


class Hiding(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        return None if name in sys.argv[1:] else super().find_spec(name, path, target)


if __name__ == "__main__":
    sys.meta_path[sys.meta_path.index(PathFinder)] = Hiding

    import kinekit
    from kinekit.methods.registry import KINDS

    script = [("", 2), ("correct", 10), ("stir", 10)]  # the coach needs one of the first name
    for seed in range(2):
        kinekit.write_recording(f"data/p{seed}/all.csv", kinekit.Wearer(seed).perform(script, limb=0))
    for kind in KINDS:
        options = {"input": "motion"} if KINDS[kind] == "classifier" else {}  # choosing one would train many times
        kinekit.train(["data"], kinekit.Recipe(kind, **options)).model.save(f"{kind}.json")
