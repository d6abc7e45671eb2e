"""From signals to events.

A recogniser's stage is made from the rig and from its model's settings. Beside its method's own, those have:

- `module`, the name of its generated code, and `number`, its place among the app's models;
- `first_label` and `none_label`: its labels are numbered from the one up to the other;
- `places` of its signals in a sample, and `needs`, a bit for each sensor that must have been read.
"""
