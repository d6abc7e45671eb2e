"""Notes all that it is told in heard.jsonl, and answers the first command."""

import json

passes = []
commands = []


def note(hook, **details):
    details["hook"] = hook
    with open("heard.jsonl", "w" if hook == "setup" else "a") as file:  # noqa: PTH123
        file.write(json.dumps(details) + "\n")


def setup(kit):
    note("setup")


def update(kit):
    if not passes:
        passes.append(0)
        note("update")


def on_event(kit, event):
    note(
        "on_event",
        label=event.label,
        start_s=event.start_ms / 1000,
        end_s=event.end_ms / 1000,
        confidence=event.confidence / 100,
        count=event.count,
        is_awake=kit.is_awake,
    )


def on_command(kit, name):
    note("on_command", label=name)
    commands.append(name)
    if len(commands) == 1:
        kit.send("type:Hi")


def stop(kit):
    note("stop")
